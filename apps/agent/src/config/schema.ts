// The schema of agent.toml. To add a key, give it a row here, a field in AgentConfig, and a row in
// docs/configuration.md. Each error text completes the sentence "KEY must be …".

import { isIP } from 'node:net';
import { resolve } from 'node:path';
import { catalogue } from '@hierwatch/audit/catalogue';
import {
  anyTable,
  choice,
  duration,
  flag,
  hasVisibleEnds,
  oneOrMore,
  parsed,
  pathPatterns,
  ruleSetting,
  table,
  wholeNumber,
} from '@hierwatch/audit/toml';
import { BENCHMARK_NAMES, PROFILES, SEVERITIES } from '@hierwatch/contracts';
import { parseProxy } from '@hierwatch/contracts/proxy';
import * as z from 'zod/mini';
import { parseServerUrl } from '../delivery/server-url.ts';
import { MAX_THREADS } from '../threads.ts';
import type { AgentConfig, ListenAddress } from './agent-config.ts';

const UNPRINTABLE = /[\p{Cc}\p{Cs}\p{Bidi_Control}]/u;

const localPath = z.string('a path in quotes').check(z.refine((path) => path !== '' && hasVisibleEnds(path), 'a path'));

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

const proxyUrl = parsed('an address such as "http://proxy.example.org:3128"', parseProxy);

const listenAddress = parsed<ListenAddress>(
  'an IP address and a port, such as "127.0.0.1:9478" or "[::]:9478"',
  (address) => {
    const [, ipv6, ipv4, port] = /^(?:\[(.+)\]|([^:]+)):(\d{1,5})$/.exec(address) ?? [];
    const host = ipv6 ?? ipv4 ?? '';
    return isIP(host) === (ipv6 ? 6 : 4) && Number(port) <= 65_535 ? { host, port: Number(port) } : undefined;
  },
);

export const configFileSchema = table({
  profile: choice(PROFILES),
  'fail-on': choice(SEVERITIES),
  'systemd-version': wholeNumber(200, 999),
  threads: wholeNumber(1, MAX_THREADS),
  exclude: pathPatterns,
  benchmarks: oneOrMore(choice(BENCHMARK_NAMES), 10),
  'policy-dir': localPath,
  'accept-policy': flag,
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
    benchmark: file.benchmarks,
    policyDir: absolute(file['policy-dir']),
    acceptPolicy: file['accept-policy'],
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
