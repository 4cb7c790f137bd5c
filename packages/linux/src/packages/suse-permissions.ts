// SUSE sets modes, owners and capabilities after installation, from the files that permissions(5) describes.
import type { Bytes } from '@hierwatch/contracts';
import { parseAssignments } from '../os-release.ts';
import type { Tree } from '../tree.ts';
import { parseCapabilities } from './capabilities.ts';
import type { PermissionOverride } from './database.ts';

const VENDOR_DIRECTORY = '/usr/share/permissions';
const DROP_IN_DIRECTORIES = [
  `${VENDOR_DIRECTORY}/permissions.d`,
  `${VENDOR_DIRECTORY}/packages.d`,
  '/etc/permissions.d',
];
const MAX_FILE_BYTES = 2 ** 20;
const MAX_EXPANSIONS = 64;

/** The files in force, in order: a later one overrides an earlier one. */
function configFiles(tree: Tree): Bytes[] {
  const settings = parseAssignments(tree.readFile('/etc/sysconfig/security', MAX_FILE_BYTES) ?? '');
  const levels = (settings.get('PERMISSION_SECURITY') || 'secure').split(/\s+/).filter((level) => /^\w+$/.test(level));
  const suffixes = ['', ...levels.filter((level) => level !== 'local').map((level) => `.${level}`)];
  const central = suffixes.map((suffix) => {
    const vendor = `${VENDOR_DIRECTORY}/permissions${suffix}`;
    return tree.stat(vendor) ? vendor : `/etc/permissions${suffix}`;
  });
  const dropIns = DROP_IN_DIRECTORIES.flatMap((directory) => {
    const names = [...tree.list(directory)].sort();
    const isForOneLevel = (name: Bytes): boolean => /\.(easy|secure|paranoid|rpmsave|rpmnew|rpmorig)$|~$/.test(name);
    const bases = new Set(names.map((name) => (isForOneLevel(name) ? name.replace(/\.\w+$|~$/, '') : name)));
    return [...bases].flatMap((base) => suffixes.map((suffix) => `${directory}/${base}${suffix}`));
  });
  return [...central, ...dropIns, '/etc/permissions.local'];
}

/** Reads lines such as "lib_dirs = /usr/lib64 /usr/lib". */
export function parseVariables(text: Bytes): Map<Bytes, Bytes[]> {
  const matches = [...text.matchAll(/^[ \t]*(\w+)[ \t]*=(.*)$/gm)];
  return new Map(matches.map(([, name = '', values = '']) => [name, values.trim().split(/\s+/)]));
}

function expand(pattern: Bytes, variables: Map<Bytes, Bytes[]>): Bytes[] {
  let paths = [''];
  for (const component of pattern.split('/')) {
    const name = /^%\{(\w+)\}$/.exec(component)?.[1];
    const values = name === undefined ? [component] : (variables.get(name) ?? []);
    paths = paths.flatMap((path) => values.map((value) => `${path}/${value}`)).slice(0, MAX_EXPANSIONS);
  }
  return paths.map((path) => path.replace(/\/+/g, '/').replace(/(.)\/$/, '$1'));
}

export function parsePermissions(text: Bytes, file: Bytes, variables: Map<Bytes, Bytes[]>): PermissionOverride[] {
  const overrides: PermissionOverride[] = [];
  let latest: PermissionOverride[] = [];
  for (const line of text.split('\n').map((each) => each.trim())) {
    const entry = /^([/%]\S*)\s+([^\s:.]+)[:.](\S+)\s+([0-7]{3,5})(\s|$)/.exec(line);
    if (entry) {
      const [, pattern = '', user, group, digits = ''] = entry;
      const mode = Number.parseInt(digits, 8) & 0o7777;
      latest = expand(pattern, variables).map((path) => ({ path, file, user, group, mode }));
      overrides.push(...latest);
    } else if (line.startsWith('+capabilities')) {
      for (const override of latest)
        override.capabilities = parseCapabilities(line.slice('+capabilities'.length).trim());
    } else if (/^[^#+]/.test(line)) latest = [];
  }
  return overrides;
}

/** Throws UnseenError. */
export function readSusePermissions(tree: Tree): PermissionOverride[] {
  const read = (file: Bytes): Bytes => tree.readFile(file, MAX_FILE_BYTES) ?? '';
  const variables = parseVariables(read(`${VENDOR_DIRECTORY}/variables.conf`));
  return configFiles(tree).flatMap((file) => parsePermissions(read(file), file, variables));
}
