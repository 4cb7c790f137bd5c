import { type Finding, type FoundNode, formatMode, type Remedy, shellWord, unescapeBytes } from '@hierwatch/contracts';

/** As `ls -l` shows them. */
const TYPE_LETTERS = new Map([
  ['file', '-'],
  ['directory', 'd'],
  ['symlink', 'l'],
  ['fifo', 'p'],
  ['socket', 's'],
  ['character-device', 'c'],
  ['block-device', 'b'],
]);

const WHO_BITS: Record<string, number> = { u: 0o4700, g: 0o2070, o: 0o1007, a: 0o7777 };
const WHAT_BITS: Record<string, number> = { r: 0o444, w: 0o222, x: 0o111, s: 0o6000, t: 0o1000 };
const SETUID_AND_SETGID = 0o6000;

function bitsOf(letters: string, table: Record<string, number>): number {
  return [...letters].reduce((bits, letter) => bits | (table[letter] ?? 0), 0);
}

/** The mode that chmod would make of `mode`. */
export function applyMode(mode: number, change: string): number {
  if (/^\d/.test(change)) return Number.parseInt(change, 8) & 0o7777;
  return change.split(',').reduce((current, clause) => {
    const [who, what = ''] = clause.split(/[+-]/);
    const bits = bitsOf(who || 'a', WHO_BITS) & bitsOf(what, WHAT_BITS);
    return clause.includes('+') ? current | bits : current & ~bits;
  }, mode);
}

/** All the changes to one inode make one step, so that a second run can tell that it is done. */
function wantedAccess(node: FoundNode, changes: Extract<Remedy, { action: 'set' }>[]): string {
  let { uid, gid } = node;
  let mode = Number.parseInt(node.mode, 8);
  for (const change of changes) {
    uid = change.uid ?? uid;
    gid = change.gid ?? gid;
    if (change.mode && node.type !== 'symlink') mode = applyMode(mode, change.mode);
  }
  // A program must never come to run as its new owner.
  if (node.type !== 'directory' && (uid !== node.uid || gid !== node.gid)) mode &= ~SETUID_AND_SETGID;
  return `${formatMode(mode)} ${uid}:${gid}`;
}

/** A stored finding may come from any host, so its path is checked to be one that a scan could have found. */
export function canBeScripted({ path, fix, node }: Finding): boolean {
  const isPlainPath = path === '/' || /^(\/(?!\.\.?(\/|$))[^/\0]+)+$/.test(unescapeBytes(path));
  return (
    isPlainPath && (fix?.remedy?.action === 'make-directory' || (!!fix?.remedy && TYPE_LETTERS.has(node?.type ?? '')))
  );
}

/** The calls of the script's functions that mend the findings on one path. */
export function stepsFor(path: string, findings: Finding[]): string[] {
  const target = shellWord(unescapeBytes(path));
  const remedies = findings.flatMap(({ fix }) => fix?.remedy ?? []);
  const made = remedies.find((remedy) => remedy.action === 'make-directory');
  if (made) return [`make_directory ${target} '${formatMode(applyMode(0, made.mode))} ${made.uid}:${made.gid}'`];

  const node = findings.find((finding) => finding.node)?.node;
  if (!node) return [];
  const inode = `'${TYPE_LETTERS.get(node.type)} ${node.inode}'`;
  const changes = remedies.filter((remedy) => remedy.action === 'set');
  return [
    ...(changes.length > 0
      ? [`set_access ${target} ${inode} '${node.mode} ${node.uid}:${node.gid}' '${wantedAccess(node, changes)}'`]
      : []),
    ...(remedies.some(({ action }) => action === 'remove') ? [`remove ${target} ${inode}`] : []),
  ];
}
