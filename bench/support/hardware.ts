import { availableParallelism, cpus, release, totalmem } from 'node:os';

/** One line for the foot of a table. */
export function describeHardware(): string {
  const memory = `${Math.round(totalmem() / 2 ** 30)} GiB`;
  return `${availableParallelism()} cores (${cpus()[0]?.model}), ${memory}, Linux ${release()}, Node.js ${process.version}`;
}
