import type { Bytes } from '@hierwatch/contracts';

const INNERMOST_GROUP = /(?<!\\)\{([^{},]*,[^{}]*)\}/;
export const MAX_ALTERNATIVES = 32;

export function hasBraces(pattern: Bytes): boolean {
  return INNERMOST_GROUP.test(pattern);
}

/** Turns `a{b,c}` into `ab` and `ac`. It stops opening groups once there are too many alternatives to list. */
export function expandBraces(pattern: Bytes): Bytes[] {
  const paths = [pattern];
  for (let index = 0; index < paths.length && paths.length < MAX_ALTERNATIVES; ) {
    const path = paths[index] ?? '';
    const group = INNERMOST_GROUP.exec(path);
    if (group)
      paths.splice(index, 1, ...(group[1] ?? '').split(',').map((one) => path.replace(INNERMOST_GROUP, () => one)));
    else index++;
  }
  return [...new Set(paths)];
}
