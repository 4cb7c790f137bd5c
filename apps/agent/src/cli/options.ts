// Options that several commands share.
import { BENCHMARK_NAMES, PROFILES } from '@hierwatch/contracts';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { MAX_DEFAULT_THREADS, MAX_THREADS } from '../threads.ts';

const ISO_TIME = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(Z|[+-]\d\d:?\d\d)?)?$/;

/** A time without an offset is local, as ISO 8601 has it. */
export function parseTime(text: string): Date {
  const [, date, time = '00:00', offset = ''] = ISO_TIME.exec(text) ?? [];
  const moment = new Date(`${date}T${time}${offset}`);
  // Date would roll 30 February over into March.
  const isRealDay = date !== undefined && new Date(`${date}T00:00Z`).toJSON()?.startsWith(date);
  if (!isRealDay || Number.isNaN(moment.getTime())) {
    throw new InvalidArgumentError('Give an ISO 8601 time, such as 2030-01-31 or 2030-01-31T06:00:00Z.');
  }
  return moment;
}

export function rootOption(): Option {
  return new Option('--root <dir>', 'audit a mounted image or chroot').env('HIERWATCH_ROOT').default('/');
}

export function profileOption(): Option {
  return new Option('--profile <name>', 'the set of rules').env('HIERWATCH_PROFILE').choices(PROFILES);
}

export function asOfOption(): Option {
  return new Option('--as-of <time>', 'judge ages at this ISO 8601 time instead of now').argParser(parseTime);
}

export function stateDirOption(): Option {
  return new Option('--state-dir <dir>', 'where the host’s identity is kept').env('HIERWATCH_STATE_DIR');
}

function parseSystemdVersion(text: string): number {
  if (/^[2-9]\d\d$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Give the major version, such as 252.');
}

export function systemdVersionOption(): Option {
  return new Option('--systemd-version <n>', 'assume this version of systemd instead of the one found')
    .env('HIERWATCH_SYSTEMD_VERSION')
    .argParser(parseSystemdVersion);
}

function parseThreads(text: string): number {
  if (/^[1-9]\d*$/.test(text) && Number(text) <= MAX_THREADS) return Number(text);
  throw new InvalidArgumentError(`Give a whole number from 1 to ${MAX_THREADS}.`);
}

export function threadsOption(byDefault = `one a core, at most ${MAX_DEFAULT_THREADS}`): Option {
  return new Option('--threads <n>', `share the walk among this many threads (default: ${byDefault})`)
    .env('HIERWATCH_THREADS')
    .argParser(parseThreads);
}

/** The first format is the default. */
export function formatOption(...formats: string[]): Option {
  return new Option('--format <format>', 'the form of the output').choices(formats).default(formats[0]);
}

export function configOption(): Option {
  return new Option('--config <file>', 'read this file and its drop-ins instead of /etc/hierwatch/agent.toml').env(
    'HIERWATCH_CONFIG',
  );
}

function parseBenchmark(name: string, earlier: string[] = []): string[] {
  if (BENCHMARK_NAMES.some((known) => known === name)) return [...earlier, name];
  throw new InvalidArgumentError(`Allowed choices are ${BENCHMARK_NAMES.join(', ')}.`);
}

export function addPolicyOptions(command: Command): Command {
  return command
    .option('--policy <file>', 'also run the rules of this policy; may be repeated', (file, earlier: string[] = []) => [
      ...earlier,
      file,
    ])
    .option('--benchmark <name>', `also run ${BENCHMARK_NAMES.join(', ')}; may be repeated`, parseBenchmark)
    .addOption(
      new Option('--policy-dir <dir>', 'read this instead of /etc/hierwatch/policy.d').env('HIERWATCH_POLICY_DIR'),
    );
}

/** Adds the options of every command that runs the rules. */
export function addScanOptions(command: Command): Command {
  return addPolicyOptions(command)
    .addOption(rootOption())
    .addOption(profileOption())
    .addOption(systemdVersionOption())
    .addOption(asOfOption())
    .addOption(threadsOption())
    .addOption(stateDirOption())
    .addOption(configOption());
}

/** Adds the options that say how to reach the server. */
export function addConnectionOptions(command: Command): Command {
  return command
    .addOption(new Option('--server <url>', 'the server’s address').env('HIERWATCH_SERVER'))
    .addOption(new Option('--ca-file <file>', 'trust only the authorities in this PEM file').env('HIERWATCH_CA_FILE'))
    .option('--accept-policy', 'run the policies that the server has for this host')
    .option('--allow-http', 'accept plain HTTP beyond loopback');
}
