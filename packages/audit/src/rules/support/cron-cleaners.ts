// tmpreaper and tmpwatch, where cron runs them in place of systemd's cleanup.
import { posix } from 'node:path';
import { type Bytes, isAtOrBelow } from '@hierwatch/contracts';
import type { Source } from '@hierwatch/tmpfiles';
import { oncePer } from '../../once.ts';
import type { RuleContext } from '../../rule.ts';
import { DAY } from './ages.ts';
import { expandBraces } from './braces.ts';
import { type CronJob, rootCronJobs } from './cron-jobs.ts';
import { shellCommands } from './shell-commands.ts';

/** One call of either program. */
export interface CronCleaner {
  program: Bytes;
  source: Source;
  directories: Bytes[];
  /** In microseconds, as is `interval`, the longest time between two runs. */
  age: number;
  interval: number;
  /** Patterns for the paths that it leaves alone, and the users whose files it leaves alone. */
  excluded: Bytes[];
  excludedUsers: Bytes[];
  /** Why it does not run, or removes nothing. */
  whyIdle: Bytes | undefined;
}

type Arguments = Pick<CronCleaner, 'directories' | 'age' | 'excluded' | 'excludedUsers'> & { isTest: boolean };

const PROGRAM = /^(?:\/.*\/)?(tmpreaper|tmpwatch)$/;
const PROGRAM_DIRECTORIES = ['/usr/sbin', '/usr/bin', '/sbin', '/bin', '/usr/local/sbin', '/usr/local/bin'];
/** Programs that run the command that follows their own options. */
const WRAPPER = /^(?:\/.*\/)?(?:nice|ionice|chrt|nohup|timeout|flock|chronic|env|exec|command|time|sudo)$/;
/** A bare number is hours in both programs. */
const AGE_UNITS: Record<string, number> = { s: DAY / 86_400, m: DAY / 1440, h: DAY / 24, '': DAY / 24, d: DAY };
const DEBIAN_SETTINGS = '/etc/tmpreaper.conf';
const MAX_BYTES = 1024 * 1024;

function parseArguments(program: Bytes, words: Bytes[]): Arguments | undefined {
  const excluded: Bytes[] = [];
  const excludedUsers: Bytes[] = [];
  const operands: Bytes[] = [];
  let isTest = false;
  const withValue =
    program === 'tmpwatch'
      ? /^(?:--(exclude|exclude-pattern|exclude-user)(?:=|$)|-[a-zA-Z]*?([xXU]))(.*)/s
      : /^(?:--(protect|runtime)(?:=|$)|-[a-zA-Z]*?(T))(.*)/s;
  for (let index = 0; index < words.length; index++) {
    const word = words[index] ?? '';
    // A redirection ends the arguments.
    if (/^\d?[<>]/.test(word)) break;
    const [, long, short, attached] = withValue.exec(word) ?? [];
    const option = long ?? short;
    if (option) {
      const value = attached || words[++index] || '';
      if (option === 'U' || option === 'exclude-user') excludedUsers.push(value);
      else if (option !== 'T' && option !== 'runtime') excluded.push(...expandBraces(value));
    } else if (word.startsWith('-')) isTest ||= word === '--test' || /^-[a-zA-Z]*t/.test(word);
    else operands.push(word);
  }
  const [, amount, unit = ''] = /^(\d{1,9})([smhd]?)$/.exec(operands[0] ?? '') ?? [];
  if (!amount) return undefined;
  const directories = operands
    .slice(1)
    .flatMap(expandBraces)
    .filter((path) => path.startsWith('/'))
    .map((path) => posix.resolve(path.replace(/\/\*$/, '/')));
  return { age: Number(amount) * (AGE_UNITS[unit] ?? 0), directories, excluded, excludedUsers, isTest };
}

/** The settings that Debian's cron script reads, and the reason if they make it stop before it cleans. */
function debianSettings(script: Bytes, context: RuleContext): { variables: Map<Bytes, Bytes>; whyIdle?: Bytes } {
  const variables = new Map<Bytes, Bytes>();
  if (!script.includes(DEBIAN_SETTINGS)) return { variables };
  const read = (file: Bytes): Bytes => context.attempt(() => context.facts.tree.readFile(file, MAX_BYTES)) ?? '';
  const days = /^TMPTIME=["']?([1-9]\d*)/m.exec(read('/etc/default/rcS'))?.[1];
  variables.set('TMPREAPER_TIME', `${days ?? 7}d`);
  shellCommands(read(DEBIAN_SETTINGS), variables);
  if (variables.get('SHOWWARNING') === 'true')
    return { variables, whyIdle: `${DEBIAN_SETTINGS} still has SHOWWARNING=true` };
  const isOff = script.includes('RUNFROMCRON') && variables.get('RUNFROMCRON') !== 'true';
  return { variables, whyIdle: isOff ? `${DEBIAN_SETTINGS} lacks RUNFROMCRON=true` : undefined };
}

function isInstalled(command: Bytes, context: RuleContext): boolean {
  const paths = command.startsWith('/') ? [command] : PROGRAM_DIRECTORIES.map((directory) => `${directory}/${command}`);
  return paths.some((path) => context.attempt(() => context.facts.tree.stat(path))?.stat.type === 'file');
}

function cleanersIn({ file, line, script, interval }: CronJob, context: RuleContext): CronCleaner[] {
  const { variables, whyIdle: whyStopped } = debianSettings(script, context);
  const extraExcluded = (variables.get('TMPREAPER_PROTECT_EXTRA') ?? '')
    .split(/\s+/)
    .filter(Boolean)
    .flatMap(expandBraces);
  const fromSettings = new Set([...variables].filter(([, value]) => value).map(([name]) => name));
  return shellCommands(script, variables, fromSettings).flatMap(({ words, line: offset }) => {
    const start = WRAPPER.test(words[0] ?? '') ? words.findIndex((word) => PROGRAM.test(word)) : 0;
    const command = words[start] ?? '';
    const program = PROGRAM.exec(command)?.[1];
    const parsed = program && parseArguments(program, words.slice(start + 1));
    if (!program || !parsed) return [];
    const { isTest, excluded, ...rest } = parsed;
    let whyIdle = isTest ? 'it only makes a test run' : whyStopped;
    if (!isInstalled(command, context)) whyIdle = 'that program is not installed';
    const source = { file, line: line + offset - 1 };
    return [{ ...rest, program, source, interval, excluded: [...excluded, ...extraExcluded], whyIdle }];
  });
}

const readCleaners = oncePer((context: RuleContext) =>
  rootCronJobs(context, /tmp(?:reaper|watch)/)
    .filter(({ interval }) => Number.isFinite(interval))
    .flatMap((job) => cleanersIn(job, context)),
);

/** Every call that names the directory, whether it runs or not. */
export function cronCleanersOf(directory: Bytes, context: RuleContext): CronCleaner[] {
  const { realPath } = context.facts;
  const real = realPath(directory);
  const resolved = (pattern: Bytes): Bytes =>
    isAtOrBelow(pattern, directory) ? real + pattern.slice(directory.length) : pattern;
  return readCleaners(context)
    .filter(({ directories }) => directories.some((each) => realPath(each) === real))
    .map((cleaner) => ({ ...cleaner, excluded: cleaner.excluded.map((each) => resolved(posix.resolve(real, each))) }));
}

/** Of the calls that really clean the directory, the one with the shortest age. */
export function cronCleanerOf(directory: Bytes, context: RuleContext): CronCleaner | undefined {
  return cronCleanersOf(directory, context)
    .filter(({ whyIdle }) => !whyIdle)
    .sort((a, b) => a.age - b.age)[0];
}
