// Every key of agent.toml. To add one, give it a field in AgentConfig, a row in `readKeys`, and a row in
// docs/configuration.md. A field that is named like a command's option becomes that option's fallback.
import { resolve } from 'node:path';
import { catalogue } from '@hierwatch/audit/catalogue';
import { type Bytes, PROFILES, SEVERITIES, type Severity, unescapeBytes } from '@hierwatch/contracts';
import { parseServerUrl } from '../delivery/server-url.ts';
import type { DeliverySettings } from '../delivery/settings.ts';
import type { ScanSettings } from '../run-scan.ts';
import { MAX_THREADS } from '../threads.ts';
import { type DaemonConfig, daemonKeys } from './daemon-keys.ts';
import {
  BadValue,
  choice,
  duration,
  flag,
  listOf,
  mapOf,
  type Reader,
  table,
  text,
  wholeNumber,
  wrongValue,
} from './readers.ts';

export interface AgentConfig
  extends Omit<ScanSettings, 'root' | 'asOf' | 'remoteMounts'>,
    DeliverySettings,
    DaemonConfig {
  failOn?: Severity;
  remoteMounts?: Partial<NonNullable<ScanSettings['remoteMounts']>>;
}

const UNPRINTABLE = /[\p{Cc}\p{Cs}\p{Bidi_Control}]/u;
const MAX_LABEL_NAME = 100;
const MAX_LABEL_VALUE = 200;

/** In the escaped form that scans print, since TOML cannot hold a name that is not UTF-8. */
const pathPattern: Reader<Bytes> = (value, at) => {
  const pattern = text(value, at);
  if (!pattern.startsWith('/') || pattern.split('/').includes('..')) {
    throw wrongValue(value, at, 'an absolute path or pattern without ".."');
  }
  return unescapeBytes(pattern);
};

/** The server would refuse the whole report for a label past these limits. */
const label: Reader<string> = (value, at) => {
  const fits = (word: string, limit: number): boolean => word.length <= limit && !UNPRINTABLE.test(word);
  const name = String(at.at(-1));
  if (name === '' || !fits(name, MAX_LABEL_NAME)) {
    throw new BadValue(at, `a label's name must be 1 to ${MAX_LABEL_NAME} printable characters`);
  }
  const content = text(value, at);
  if (!fits(content, MAX_LABEL_VALUE)) throw wrongValue(value, at, `at most ${MAX_LABEL_VALUE} printable characters`);
  return content;
};

const serverUrl: Reader<string> = (value, at) => {
  const address = text(value, at);
  try {
    return parseServerUrl(address);
  } catch {
    // The value is not quoted, because it may hold a password.
    throw new BadValue(at, 'server must be an address such as "https://hierwatch.example.org", with no user name');
  }
};

const proxyUrl: Reader<string> = (value, at) => {
  const address = text(value, at);
  if (/^https?:\/\//.test(address) && URL.canParse(address)) return address;
  throw new BadValue(at, 'proxy must be an address such as "http://proxy.example.org:3128"');
};

/** `directory` holds the file, and is where a relative path starts. */
export function readKeys(document: unknown, directory: string): AgentConfig {
  const localPath: Reader<string> = (value, at) => {
    if (value === '') throw wrongValue(value, at, 'a path');
    return resolve(directory, text(value, at));
  };
  return table<AgentConfig>({
    profile: ['profile', choice(PROFILES)],
    failOn: ['fail-on', choice(SEVERITIES)],
    systemdVersion: ['systemd-version', wholeNumber(200, 999)],
    threads: ['threads', wholeNumber(1, MAX_THREADS)],
    exclude: ['exclude', listOf(pathPattern)],
    stateDir: ['state-dir', localPath],
    server: ['server', serverUrl],
    caFile: ['ca-file', localPath],
    proxy: ['proxy', proxyUrl],
    allowHttp: ['allow-http', flag],
    spool: [
      'spool',
      table({
        maxReports: ['max-reports', wholeNumber(1, 100_000)],
        maxMegabytes: ['max-megabytes', wholeNumber(1, 100_000)],
      }),
    ],
    ...daemonKeys(localPath),
    labels: ['labels', mapOf(label)],
    ruleSettings: [
      'rules',
      mapOf(
        table({ enabled: ['enabled', flag], severity: ['severity', choice(SEVERITIES)] }),
        catalogue.map(({ id }) => id),
      ),
    ],
    ages: ['ages', table({ varTmpSeconds: ['var-tmp', duration('1s')], graceSeconds: ['grace', duration('0s')] })],
    remoteMounts: [
      'remote-mounts',
      table({ scan: ['scan', listOf(pathPattern)], timeoutSeconds: ['timeout', duration('1s', '1d')] }),
    ],
  })(document, []);
}
