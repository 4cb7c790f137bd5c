import { posix } from 'node:path';
import { downwardTarget, generateTree, type NodeSpec, pickName } from './generate-tree.ts';
import { Random } from './random.ts';

export interface Case {
  nodes: NodeSpec[];
  /** Lines by the path of their file. */
  files: Record<string, string[]>;
  flags: string[];
  /** How far faketime moves systemd's clock, which ages ctime and btime. */
  daysAhead: number;
}

export const TYPES = 'fFwdDevqQpLcbCxXrRzZmtThHaA';
const FOR_REMOVAL = 'dddDDDeevqQCxxXXrrRRRzf';
const GLOBBED = 'wexXrRzZmtThHaA';
const OPERATIONS = ['create', 'create', 'create', 'clean', 'clean', 'remove', 'create remove', 'create remove'];
OPERATIONS.push('clean remove', 'create clean', 'create clean remove');
const FILES = ['/etc/tmpfiles.d/m.conf', '/usr/lib/tmpfiles.d/a.conf', '/run/tmpfiles.d/z.conf'];
const PATTERNS = ['*', '*', '*', 'a*', '*.k', '?', '[ab]', '[!a]*', '{a,b}', '.h*', '[[:digit:]]', '{c,a*}'];
const MODES = ['0755', '0700', '644', '0600', '1777', '2770', '4755', '0444', '0'];
const OWNERS = ['0', 'root', '1000', 'shop', '1001'];
const ACLS = ['u:1000:rw', 'u:root:r-x,g:1001:r', 'g::rwx', 'd:u:1001:rwx', 'u:1001:r,m::r', 'o::-,d:g:1000:rx'];
ACLS.push('u:1000:rwX', 'g:1001:rX,d:g:1001:rX', 'u:1000:x,g:1001:rX');

interface Style {
  /** Uses only syntax that every tested version has. 247 would otherwise reject most lines of most cases. */
  oldSyntax: boolean;
  daysAhead: number;
}

function generatePath(random: Random, nodes: NodeSpec[], type: string, earlier: string[]) {
  const repeatable = earlier.filter((path) => path !== '/t' || !'fFpLcbC'.includes(type));
  if (repeatable.length > 0 && random.chance(0.12)) return random.pick(repeatable);
  const directories = nodes.filter((node) => node.type === 'directory');
  const wantsDirectory = random.chance('dDevqQxX'.includes(type) ? 0.7 : 0.15);
  const files = type === 'w' && random.chance(0.6) ? nodes.filter((node) => node.type === 'file') : [];
  let path = random.pick(files.length > 0 ? files : wantsDirectory ? directories : nodes).path;
  if (random.chance('fFpLcbC'.includes(type) ? 0.55 : 0.15)) {
    if (random.chance(0.7)) path = random.pick(directories).path;
    do path += `/${pickName(random)}`;
    while (random.chance(0.25));
  }
  // Nothing may take the place of /t, which keeps every link inside the scratch root.
  if (path === '/t' && 'fFpLcbC'.includes(type)) path += `/${pickName(random)}`;
  const odds = GLOBBED.includes(type) ? 0.25 : 0.01;
  const names = path.split('/').map((name, at) => (at > 1 && random.chance(odds) ? random.pick(PATTERNS) : name));
  return names.join('/').replaceAll('\n', '?');
}

function generateArgument(random: Random, nodes: NodeSpec[], type: string, path: string, modifiers: string) {
  if (modifiers.includes('~')) return random.pick(['aGVsbG8=', 'WFk=']);
  if ('fF'.includes(type)) return random.pick(['-', 'hello', 'two words', 'a\\nb', '100%%']);
  if (type === 'w') return random.pick(['XY', 'hello', 'he', 'something longer']);
  if (type === 'L') {
    // Some versions look for the target of `L?` from the root.
    const existsFromRoot = random.chance(modifiers.includes('?') ? 0.3 : 0.02);
    return existsFromRoot ? random.pick(['t', 't/a', 't/b/c']) : downwardTarget(random);
  }
  if ('cb'.includes(type)) return random.pick(['0:7', '0:8']);
  if ('tT'.includes(type)) return random.pick(['user.a=1', 'user.a=2 user.b="x y"', 'trusted.a=1']);
  if ('hH'.includes(type)) return random.pick(['+d', '+A', 'dA', '-d', '=A', '+d', '-i', '+i', '+dC']);
  if ('aA'.includes(type)) return random.pick(ACLS);
  if (type !== 'C') return random.chance(0.02) ? 'needless' : '-';
  if (random.chance(0.08)) return '/t/nothing';
  const sources = nodes.filter((node) => /^[\w./]+$/.test(node.path) && !`${path}/`.startsWith(`${node.path}/`));
  return random.pick(sources)?.path ?? '/t/nothing';
}

function generateAge(random: Random, { oldSyntax, daysAhead }: Style) {
  const span = random.pick(['0', '0', '1d', '5d', '10d', '2w', '720h', '1y', '1d12h30m', 'infinity']);
  const letters = random.pick(['m', 'a', 'mM', 'amAM', 'amAM', 'aA', 'mM', 'bB', 'cC', 'M']);
  const hasLetters = !oldSyntax && random.chance(daysAhead > 0 ? 0.3 : 0.75);
  return `${random.chance(0.15) ? '~' : ''}${hasLetters ? `${letters}:` : ''}${span}`;
}

function generateLine(random: Random, nodes: NodeSpec[], type: string, earlier: string[], style: Style) {
  const odds = { '+': 'fwpLcbCaA'.includes(type) ? 0.4 : 0.02, '!': 0.1, '-': 0.08 };
  if (!style.oldSyntax) {
    Object.assign(odds, { '=': 0.12, $: 0.03, '?': type === 'L' ? 0.4 : 0.01 });
    if ('fw'.includes(type)) Object.assign(odds, { '~': 0.1, '^': 0.03 });
  }
  const modifiers = random.shuffled(Object.keys(odds).filter((each) => random.chance(odds[each]))).join('');
  const path = generatePath(random, nodes, type, earlier);
  earlier.push(path);
  const field = (chance, prefixes, values) => {
    const allowed = prefixes.filter((prefix) => !style.oldSyntax || !prefix.includes(':'));
    return random.chance(chance) ? random.pick(allowed) + random.pick(values) : '-';
  };
  const spelling = !style.oldSyntax && random.chance(0.03) ? path.replace('a', '\\x61') : path;
  return [
    type + modifiers,
    /[ ']/.test(path) ? `"${spelling}"` : spelling,
    field(0.6, ['', '', '', '', '~', ':', '~:'], MODES),
    random.chance(0.02) ? 'ghost' : field(0.3, ['', '', '', ':'], OWNERS),
    field(0.3, ['', '', '', ':'], OWNERS),
    random.chance('dDevqQC'.includes(type) ? 0.8 : 'rR'.includes(type) ? 0.5 : 0.3) ? generateAge(random, style) : '-',
    generateArgument(random, nodes, type, path, modifiers),
  ].join(' ');
}

export function generateCase(seed: number, systemdVersion: number): Case {
  const random = new Random(seed);
  const flags = random.pick(OPERATIONS).split(' ');
  const oldSyntax = random.chance(systemdVersion < 252 ? 0.9 : 0.4);
  const daysAhead = flags.includes('clean') && random.chance(oldSyntax ? 0.8 : 0.5) ? 40 : 0;
  const removalShare = !flags.includes('create') ? 0.9 : flags.length > 1 ? 0.4 : 0;
  if (random.chance(0.5)) flags.push('boot');

  let types = Array.from({ length: random.between(1, 8) }, () =>
    random.pick(random.chance(removalShare) ? FOR_REMOVAL : TYPES),
  );
  // `w` would open a device, and a copied link with `..` would lead somewhere else.
  const devices = !types.includes('w');
  if (!devices) types = types.filter((type) => !'cb'.includes(type));
  const nodes = generateTree(random, { devices, upwardLinks: !types.includes('C') });

  const files = {};
  const paths = [];
  for (const type of types) {
    const file = random.chance(0.03) ? '/usr/lib/tmpfiles.d/m.conf' : random.pick(FILES);
    files[file] = [...(files[file] ?? []), generateLine(random, nodes, type, paths, { oldSyntax, daysAhead })];
  }
  return { nodes, files, flags, daysAhead };
}

/**
 * --root does not confine systemd, so a case must. Every line is at or below /t; a link that a line makes or copies
 * leads downwards; and one in the tree, which never moves, climbs no higher than /t.
 */
export function assertConfined({ nodes, files }: Case) {
  const lines = Object.values(files).flat();
  const copies = lines.some((line) => line[0] === 'C');
  const isConfinedLine = (line) =>
    /^\S+ "?\/t[/ ]/.test(line) &&
    !/\.\.|\/\.[*?[{]|%[^%]/.test(line.replaceAll('%%', '')) &&
    (line[0] !== 'L' || /^L\S* "?\/t\/.* [\w.][\w./]*$/.test(line)) &&
    (line[0] !== 'C' || /^C\S* "?\/t\/.* \/t\/\S+$/.test(line));
  const isConfinedLink = ({ path, target }: NodeSpec) => {
    const climb = /^(?:\.\.(?:\/|$))*/.exec(target)[0];
    const staysInside = `${posix.resolve(posix.dirname(path), climb)}/`.startsWith('/t/');
    return target[0] !== '/' && !target.slice(climb.length).includes('..') && staysInside && !(copies && climb);
  };
  const stray =
    lines.find((line) => !isConfinedLine(line)) ??
    nodes.find((node) => node.type === 'symlink' && !isConfinedLink(node))?.path;
  if (stray) throw new Error(`This could reach outside the scratch root: ${stray}`);
}
