import { dirname, resolve } from 'node:path';
import { labelLimitSchema, timeZoneSchema } from '@hierwatch/contracts';
import { z } from 'zod';
import { isPostgresUrl } from '../../platform/database/postgres-url.ts';
import { originSchema } from '../../platform/http/urls.ts';
import { MINUTE } from '../../platform/time.ts';
import { durationOf } from './arguments.ts';
import { readConfigFile } from './config-file.ts';
import { defaultLocations } from './locations.ts';
import { checkMailKeys, mailKeysSchema } from './mail-settings.ts';
import { checkOidcKeys, oidcKeysSchema } from './oidc-settings.ts';
import { repositoryKeysSchema } from './repository-settings.ts';
import { textList } from './text-list.ts';
import { wholeNumber } from './whole-number.ts';

const LOG_LEVELS = ['silent', 'error', 'warn', 'info', 'debug'] as const;

export const DEFAULTS = {
  host: '127.0.0.1',
  port: 7780,
  silentAfterHours: 48,
  retentionDays: 400,
  timeZone: 'UTC',
  logLevel: 'warn',
} as const;

const text = z.string('must be text').min(1, 'must not be empty');

export const databaseUrlSchema = text.refine(
  isPostgresUrl,
  'must look like postgres://USER:PASSWORD@HOST:PORT/DATABASE, with any of @ / ? # % in a password percent-encoded',
);

/** Agents check in every minute, and another server learns of it up to a minute later. */
const SHORTEST_SILENCE = 10 * MINUTE;

const autoRetireRule = text.transform((given, context) => {
  const [, label = '', silence = ''] = /^(.+):([^:]+)$/.exec(given) ?? [];
  const silenceMs = durationOf(silence);
  if (labelLimitSchema.safeParse([label]).success && silenceMs >= SHORTEST_SILENCE) return { label, silenceMs };
  const message = `must hold NAME=VALUE:TIME with a time of at least 10m, such as "role=ci:12h", not ${JSON.stringify(given)}`;
  context.addIssue({ code: 'custom', message });
  return z.NEVER;
});

const settingsSchema = z.object({
  dataDir: text,
  databaseUrl: databaseUrlSchema.optional(),
  host: text.default(DEFAULTS.host),
  port: wholeNumber(0, 65_535).default(DEFAULTS.port),
  publicUrl: originSchema.optional(),
  tlsCert: text.optional(),
  tlsKey: text.optional(),
  packagesDir: text.optional(),
  trustProxy: text.optional(),
  silentAfterHours: wholeNumber(1, 24 * 365).default(DEFAULTS.silentAfterHours),
  retentionDays: wholeNumber(90, 36_500).default(DEFAULTS.retentionDays),
  autoRetire: textList.pipe(z.array(autoRetireRule)).optional(),
  timeZone: timeZoneSchema.default(DEFAULTS.timeZone),
  logLevel: z.enum(LOG_LEVELS, `must be one of ${LOG_LEVELS.join(', ')}`).default(DEFAULTS.logLevel),
  ...oidcKeysSchema.shape,
  ...mailKeysSchema.shape,
  ...repositoryKeysSchema.shape,
});

export type Settings = z.infer<typeof settingsSchema>;
export type Flags = Partial<Record<keyof Settings | 'config', string>>;

const NAMES = settingsSchema.keyof().options;
const PATH_KEYS = [
  'data-dir',
  'tls-cert',
  'tls-key',
  'packages-dir',
  'package-repository-key',
  'oidc-client-secret-file',
  'smtp-password-file',
  'smtp-ca-file',
];

function keyOf(name: string): string {
  return name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
}

function variableOf(name: string): string {
  return `HIERWATCH_${keyOf(name).replaceAll('-', '_').toUpperCase()}`;
}

/** Flags win over variables, which win over the config file. An error names where the bad value came from. */
export function loadSettings(flags: Flags, environment: NodeJS.ProcessEnv = process.env): Settings {
  const locations = defaultLocations(environment);
  const namedFile = flags.config ?? (environment.HIERWATCH_CONFIG || undefined);
  const file = namedFile ?? locations.configFile;
  const config = readConfigFile(file, { required: namedFile !== undefined });

  const keys = NAMES.map(keyOf);
  const unknown = Object.keys(config).find((key) => !keys.includes(key));
  if (unknown !== undefined) {
    throw new Error(`${file} has an unknown setting ${JSON.stringify(unknown)}. Known are: ${keys.join(', ')}`);
  }
  for (const key of PATH_KEYS) {
    const path = config[key];
    if (typeof path === 'string' && path !== '') config[key] = resolve(dirname(file), path);
  }

  const values: Record<string, unknown> = { dataDir: locations.dataDirectory };
  const sources = new Map<unknown, string>();
  for (const name of NAMES) {
    const given = [
      { value: flags[name], source: `--${keyOf(name)}` },
      { value: environment[variableOf(name)] || undefined, source: variableOf(name) },
      { value: config[keyOf(name)], source: `${keyOf(name)} in ${file}` },
    ].find(({ value }) => value !== undefined);
    if (!given) continue;
    values[name] = given.value;
    sources.set(name, given.source);
  }

  const { data, error } = settingsSchema.safeParse(values);
  if (error) throw new Error(error.issues.map(({ path, message }) => `${sources.get(path[0])} ${message}`).join('; '));
  if (data.tlsCert && !data.tlsKey) throw new Error(`${sources.get('tlsCert')} needs tls-key as well`);
  if (data.tlsKey && !data.tlsCert) throw new Error(`${sources.get('tlsKey')} needs tls-cert as well`);
  checkOidcKeys(data, sources);
  checkMailKeys(data, sources);
  return { ...data, dataDir: resolve(data.dataDir) };
}
