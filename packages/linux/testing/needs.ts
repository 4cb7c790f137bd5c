import { spawnSync } from 'node:child_process';

const PATH = `${process.env.PATH}:/usr/sbin:/sbin`;

function has(requirement) {
  if (requirement === 'root') return process.getuid() === 0;
  if (requirement === 'mounts') return spawnSync('unshare', ['--mount', 'true']).status === 0;
  return spawnSync('sh', ['-c', 'command -v "$1"', 'sh', requirement], { env: { PATH } }).status === 0;
}

/**
 * Why a test cannot run here, or undefined if it can. A requirement is 'root', 'mounts' (a private mount namespace)
 * or a command. In CI nothing may skip, so there a missing one throws.
 */
export function unmet(...requirements: string[]) {
  const missing = requirements.filter((requirement) => !has(requirement));
  if (missing.length === 0) return undefined;
  const reason = `needs ${missing.join(', ')}`;
  if (process.env.CI) throw new Error(`This test ${reason}, and no test may skip in CI.`);
  return reason;
}

/** `test('…', (context) => { needs(context, 'root', 'setfacl'); … })` */
export function needs(context, ...requirements: string[]) {
  const reason = unmet(...requirements);
  if (reason) context.skip(reason);
}
