// The schema of agent.toml. To add a key, give it a row here, a field in AgentConfig, and a row in
// docs/configuration.md. Each error text completes the sentence "KEY must be …"; schema-error.ts builds the message.
import { isIP } from 'node:net';
import { resolve } from 'node:path';
import { catalogue } from '@hierwatch/audit/catalogue';
import { PROFILES, SEVERITIES, unescapeBytes } from '@hierwatch/contracts';
import * as z from 'zod/mini';
import { parseServerUrl } from '../delivery/server-url.ts';
import { isInvisible } from '../odd-characters.ts';
import { MAX_THREADS } from '../threads.ts';
import type { AgentConfig, ListenAddress } from './agent-config.ts';
import { parseDuration } from './duration.ts';
import { isTable } from './toml.ts';

const UNPRINTABLE = /[\p{Cc}\p{Cs}\p{Bidi_Control}]/u;

/** A string that `parse` converts. `parse` returns undefined to reject it. */
function parsed<Value>(wanted: string, parse: (text: string) => Value | undefined): z.ZodMiniType<Value> {
  const converted = z.pipe(
    z.string(wanted),
    z.transform((text): unknown => parse(text)),
  );
  return z.pipe(
    converted,
    z.custom((value) => value !== undefined, wanted),
  ) as z.ZodMiniType<Value>;
}

/** zod alone would take a TOML date for an empty table. */
const anyTable = z.custom<Record<string, unknown>>(isTable, 'a table');

/** A table of optional keys. The error for an unknown key lists the valid ones, for the "nearest key" hint. */
function table<Shape extends z.core.$ZodShape>(
  shape: Shape,
): z.ZodMiniType<{ [Key in keyof Shape]?: z.output<Shape[Key]> }> {
  const keys = z.partial(z.strictObject(shape, { error: () => Object.keys(shape).join(' ') }));
  return z.pipe(anyTable, keys as never) as never;
}

const flag = z.boolean('true or false, without quotes');

function choice<const Word extends string>(words: readonly Word[]): z.ZodMiniType<Word> {
  return z.literal(words, `one of ${words.map((word) => `"${word}"`).join(', ')}`);
}

function wholeNumber(least: number, most: number): z.ZodMiniType<number> {
  const wanted = `a whole number from ${least} to ${most}, without quotes`;
  return z.int(wanted).check(z.gte(least, wanted), z.lte(most, wanted));
}

/** In seconds. */
function duration(least: string, most = '36500d'): z.ZodMiniType<number> {
  const range = `${least} to ${most}`;
  const seconds = parsed('a duration in s, m, h, d or w, such as "30d" or "1h 30m"', (text) =>
    Number.isNaN(parseDuration(text)) ? undefined : parseDuration(text),
  );
  return seconds.check(z.gte(parseDuration(least), range), z.lte(parseDuration(most), range));
}

/** A pasted path often starts or ends with an invisible character, and would then silently name another place. */
function hasVisibleEnds(path: string): boolean {
  const characters = [...path];
  return ![characters[0], characters.at(-1)].some((character) => character && isInvisible(character));
}

const localPath = z.string('a path in quotes').check(z.refine((path) => path !== '' && hasVisibleEnds(path), 'a path'));

/** In the escaped form that scans print, since TOML cannot hold a name that is not UTF-8. */
const pathPatterns = z.array(
  parsed('an absolute path or pattern without ".."', (path) =>
    path.startsWith('/') && !path.split('/').includes('..') && hasVisibleEnds(path) ? unescapeBytes(path) : undefined,
  ),
  'a list in [brackets]',
);

/** The server would refuse the whole report for a label past these limits. */
function labelText(least: number, most: number, wanted: string): z.ZodMiniString<string> {
  return z
    .string('text in quotes')
    .check(z.refine((text) => text.length >= least && text.length <= most && !UNPRINTABLE.test(text), wanted));
}

const labels = z.pipe(
  anyTable,
  z.record(
    labelText(1, 100, ''),
    labelText(0, 200, 'at most 200 printable characters'),
    "a label's name must be 1 to 100 printable characters",
  ),
);

const serverUrl = parsed('an address such as "https://hierwatch.example.org", with no user name', (address) => {
  try {
    return hasVisibleEnds(address) ? parseServerUrl(address) : undefined;
  } catch {
    return undefined;
  }
});

const proxyUrl = parsed('an address such as "http://proxy.example.org:3128"', (address) =>
  /^https?:\/\//.test(address) && URL.canParse(address) ? address : undefined,
);

const listenAddress = parsed<ListenAddress>(
  'an IP address and a port, such as "127.0.0.1:9478" or "[::]:9478"',
  (address) => {
    const [, ipv6, ipv4, port] = /^(?:\[(.+)\]|([^:]+)):(\d{1,5})$/.exec(address) ?? [];
    const host = ipv6 ?? ipv4 ?? '';
    return isIP(host) === (ipv6 ? 6 : 4) && Number(port) <= 65_535 ? { host, port: Number(port) } : undefined;
  },
);

const ruleSetting = table({ enabled: flag, severity: choice(SEVERITIES) });

export const configFileSchema = table({
  profile: choice(PROFILES),
  'fail-on': choice(SEVERITIES),
  'systemd-version': wholeNumber(200, 999),
  threads: wholeNumber(1, MAX_THREADS),
  exclude: pathPatterns,
  labels,
  rules: table(Object.fromEntries(catalogue.map(({ id }) => [id, ruleSetting]))),
  ages: table({ 'var-tmp': duration('1s'), grace: duration('0s') }),
  'remote-mounts': table({ scan: pathPatterns, timeout: duration('1s', '1d') }),

  'state-dir': localPath,
  server: serverUrl,
  'ca-file': localPath,
  proxy: proxyUrl,
  'allow-http': flag,
  spool: table({ 'max-reports': wholeNumber(1, 100_000), 'max-megabytes': wholeNumber(1, 100_000) }),

  interval: duration('1s', '7d'),
  jitter: duration('0s', '1d'),
  'check-in-interval': duration('1s', '1h'),
  'scan-timeout': duration('1s', '7d'),
  'scan-priority': choice(['idle', 'normal']),
  'enrol-token-file': localPath,
  socket: localPath,
  listen: listenAddress,
  'listen-token-file': localPath,
});

/** A field that is present but undefined would override a default, or an earlier file. */
function withoutUndefined<Fields extends object>(fields: Fields): Fields {
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined)) as Fields;
}

/** `directory` holds the file, and is where a relative path starts. */
export function toAgentConfig(file: z.output<typeof configFileSchema>, directory: string): AgentConfig {
  const absolute = (path: string | undefined): string | undefined => path && resolve(directory, path);
  const { ages, spool, 'remote-mounts': mounts } = file;
  return withoutUndefined<AgentConfig>({
    profile: file.profile,
    failOn: file['fail-on'],
    systemdVersion: file['systemd-version'],
    threads: file.threads,
    exclude: file.exclude,
    labels: file.labels,
    ruleSettings: file.rules as AgentConfig['ruleSettings'],
    ages: ages && withoutUndefined({ varTmpSeconds: ages['var-tmp'], graceSeconds: ages.grace }),
    remoteMounts: mounts && withoutUndefined({ scan: mounts.scan, timeoutSeconds: mounts.timeout }),
    stateDir: absolute(file['state-dir']),
    server: file.server,
    caFile: absolute(file['ca-file']),
    proxy: file.proxy,
    allowHttp: file['allow-http'],
    spool: spool && withoutUndefined({ maxReports: spool['max-reports'], maxMegabytes: spool['max-megabytes'] }),
    intervalSeconds: file.interval,
    jitterSeconds: file.jitter,
    checkInSeconds: file['check-in-interval'],
    scanTimeoutSeconds: file['scan-timeout'],
    scanPriority: file['scan-priority'],
    enrolTokenFile: absolute(file['enrol-token-file']),
    socket: absolute(file.socket),
    listen: file.listen,
    listenTokenFile: absolute(file['listen-token-file']),
  });
}
