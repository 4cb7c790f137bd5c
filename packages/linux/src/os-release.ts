import type { Bytes } from '@hierwatch/contracts';
import type { Tree } from './tree.ts';

const MAX_FILE_BYTES = 64 * 1024;

function unquote(value: Bytes): Bytes {
  return value.replace(
    /'([^']*)'|"((?:[^"\\]|\\.)*)"|\\(.)/g,
    (_match, single?: Bytes, double?: Bytes, escaped?: Bytes) =>
      single ?? escaped ?? double?.replace(/\\(["\\$`])/g, '$1') ?? '',
  );
}

/** Parses the shell-like assignments of os-release(5) and machine-info(5). */
export function parseAssignments(content: Bytes): Map<string, Bytes> {
  const values = new Map<string, Bytes>();
  for (const line of content.split(/[\r\n]/)) {
    const [, key, value] = /^[ \t]*(\w+)[ \t]*=[ \t]*(.*)$/.exec(line) ?? [];
    if (key !== undefined && value !== undefined) values.set(key, unquote(value.replace(/(?<![ \t])[ \t]+$/, '')));
  }
  return values;
}

export function readOsRelease(tree: Tree): Map<string, Bytes> | undefined {
  const content =
    tree.readFile('/etc/os-release', MAX_FILE_BYTES) ?? tree.readFile('/usr/lib/os-release', MAX_FILE_BYTES);
  return content === undefined ? undefined : parseAssignments(content);
}

/** Undefined until the system's first boot has set one. */
export function readMachineId(tree: Tree): string | undefined {
  const id = /^([0-9a-f]{32})\n?$/i.exec(tree.readFile('/etc/machine-id', MAX_FILE_BYTES) ?? '')?.[1];
  return id === undefined || /^0+$/.test(id) ? undefined : id.toLowerCase();
}
