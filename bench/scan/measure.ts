import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';

export interface Contender {
  name: string;
  command: string[];
  environment?: Record<string, string>;
  /** Throws if the answer is wrong, however fast it came. */
  check(output: string, status: number | null): void;
}

export interface Figures {
  name: string;
  /** The median wall time, and the extremes. */
  seconds: number;
  fastest: number;
  slowest: number;
  cpuSeconds: number;
  /** The highest peak RSS of any round, in millions of bytes. */
  megabytes: number;
}

export interface Method {
  scratch: string;
  rounds: number;
  /** Runs before each process. Without it, a first round that does not count warms the cache. */
  beforeEach?(): void;
}

type Sample = Pick<Figures, 'seconds' | 'cpuSeconds' | 'megabytes'>;

function median(values: number[]): number {
  const sorted = [...values].sort((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return ((sorted[Math.floor(middle)] as number) + (sorted[Math.ceil(middle)] as number)) / 2;
}

/** Runs a whole process under GNU time, in an environment that holds no setting of the caller's. */
function sample({ name, command, environment, check }: Contender, scratch: string): Sample {
  const usageFile = join(scratch, 'usage');
  const start = performance.now();
  const { error, status, stdout, stderr } = spawnSync('time', ['-q', '-f', '%U %S %M', '-o', usageFile, ...command], {
    env: { PATH: process.env.PATH, LC_ALL: 'C', ...environment },
    maxBuffer: 2 ** 29,
  });
  const seconds = (performance.now() - start) / 1000;
  if (error) throw new Error(`Cannot run GNU time (the Debian package "time"): ${error.message}`);
  if (status === 127) throw new Error(`${command[0]} is not installed.`);
  try {
    check(stdout.toString(), status);
  } catch (cause) {
    throw new Error(`${name} gave a wrong answer: ${(cause as Error).message}\n${stderr}`);
  }
  const [user = 0, system = 0, kibibytes = 0] = readFileSync(usageFile, 'utf8').split(' ').map(Number);
  return { seconds, cpuSeconds: user + system, megabytes: (kibibytes * 1024) / 1e6 };
}

/** Each round runs every contender once, so that a slow spell of the machine falls on all of them. */
export function measure<const Contenders extends Contender[]>(
  contenders: Contenders,
  { scratch, rounds, beforeEach }: Method,
): { [Index in keyof Contenders]: Figures } {
  const runRound = (): Sample[] =>
    contenders.map((contender) => {
      beforeEach?.();
      return sample(contender, scratch);
    });
  if (!beforeEach) runRound();
  const samples = Array.from({ length: rounds }, runRound);
  return contenders.map(({ name }, index): Figures => {
    const all = (field: keyof Sample): number[] => samples.map((round) => (round[index] as Sample)[field]);
    return {
      name,
      seconds: median(all('seconds')),
      fastest: Math.min(...all('seconds')),
      slowest: Math.max(...all('seconds')),
      cpuSeconds: median(all('cpuSeconds')),
      megabytes: Math.max(...all('megabytes')),
    };
  }) as { [Index in keyof Contenders]: Figures };
}
