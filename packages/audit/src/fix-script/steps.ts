// Turns findings into calls of the bash functions in bash/.

import {
  type Finding,
  type FoundNode,
  formatMode,
  isAtOrBelow,
  type Remedy,
  unescapeBytes,
} from '@hierwatch/contracts';
import { applyMode, removedBits } from '../remedy/chmod.ts';
import {
  type Access,
  accessAfter,
  harmlessRemedy,
  type Inode,
  onlyEndsWorldWrite,
  type RestrictRemedy,
  type SetRemedy,
} from '../remedy/harmless.ts';
import { pathWord } from './quoting.ts';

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

export type TreeRemedy = RestrictRemedy & Required<Pick<RestrictRemedy, 'tree'>>;

export function isTreeRemedy(remedy: Remedy | undefined): remedy is TreeRemedy {
  return remedy?.action === 'restrict' && remedy.tree !== undefined;
}

function toInode(node: FoundNode): Inode {
  return { ...node, mode: Number.parseInt(node.mode, 8) };
}

function isPlainPath(path: string): boolean {
  return path === '/' || /^(\/(?!\.\.?(\/|$))[^/\0]+)+$/.test(unescapeBytes(path));
}

/**
 * The remedy that the script carries out for a finding, if any. A stored finding may come from any host and any version
 * of the agent, so its remedy goes through the guard again, and its paths must be ones that a scan could have found.
 */
export function scriptedRemedy({ path, fix, node }: Finding): Remedy | undefined {
  const remedy = fix?.remedy;
  if (!remedy || !isPlainPath(path) || (node && !TYPE_LETTERS.has(node.type))) return undefined;
  if (isTreeRemedy(remedy)) {
    if (remedy.tree.except?.some((place) => !isPlainPath(place) || isAtOrBelow(path, place))) return undefined;
  } else if (!node && remedy.action !== 'make-directory') return undefined;
  return harmlessRemedy(remedy, node && toInode(node));
}

const inodeWord = (node: FoundNode | undefined): string =>
  node ? `'${TYPE_LETTERS.get(node.type)} ${node.inode}'` : "''";
const accessWord = ({ mode, uid, gid }: Access): string => `'${formatMode(mode)} ${uid}:${gid}'`;

/** As getfacl spells them. Groups come first, because what a user falls back to depends on them. */
function aclEntryNames(entries: string[]): string[] {
  const names = entries.map((entry) => entry.replace('d:', 'default:').replace('u:', 'user:').replace('g:', 'group:'));
  return [...new Set(names)].sort();
}

/** What is left when every change has taken its part away. */
function combinedAccess(inode: Inode, results: Access[]): Access {
  const kept = results.reduce((bits, { mode }) => bits & mode, inode.mode);
  const added = results.reduce((bits, { mode }) => bits | (mode & ~inode.mode), 0);
  return {
    mode: kept | added,
    uid: results.find(({ uid }) => uid !== inode.uid)?.uid ?? inode.uid,
    gid: results.find(({ gid }) => gid !== inode.gid)?.gid ?? inode.gid,
  };
}

/** All the changes to an inode's mode and owner make one step, so that a second run can tell that it is done. */
function accessSteps(target: string, inode: Inode, remedies: (SetRemedy | RestrictRemedy)[]): string[] {
  const changes = remedies
    .map((remedy) => ({ remedy, result: accessAfter(inode, remedy) }))
    .filter(({ result }) => accessWord(result) !== accessWord(inode));
  if (changes.length === 0) return [];
  const wanted = combinedAccess(
    inode,
    changes.map(({ result }) => result),
  );
  const mayBeLinked = changes.every(
    ({ remedy, result }) => (remedy.action === 'restrict' && remedy.evenIfLinked) || onlyEndsWorldWrite(inode, result),
  );
  const flag = mayBeLinked && inode.type !== 'directory' ? ' even-if-linked' : '';
  return [`set_access ${target} ${accessWord(inode)} ${accessWord(wanted)}${flag}`];
}

function aclSteps(target: string, remedies: RestrictRemedy[]): string[] {
  const changes = remedies.filter(({ aclEntries }) => aclEntries?.length);
  if (changes.length === 0) return [];
  const entries = aclEntryNames(changes.flatMap(({ aclEntries = [] }) => aclEntries));
  const flag = changes.every(({ evenIfLinked }) => evenIfLinked) ? ' even-if-linked' : '';
  return [`drop_acl_entries ${target} '${entries.join(' ')}'${flag}`];
}

/** The steps for all the remedies on one inode, or on one missing directory. */
export function inodeSteps(path: string, node: FoundNode | undefined, remedies: Remedy[]): string[] {
  const made = remedies.filter((remedy) => remedy.action === 'make-directory');
  // Where two rules ask for the directory, it gets only the permissions that both give.
  const mode = made.reduce((bits, remedy) => bits & applyMode(0, remedy.mode), 0o7777);
  if (made[0]) return [`make_directory ${pathWord(path)} ${accessWord({ ...made[0], mode })}`];
  if (!node) return [];

  const target = `${pathWord(path)} ${inodeWord(node)}`;
  const has = (action: Remedy['action']): boolean => remedies.some((remedy) => remedy.action === action);
  const restrictions = remedies.filter((remedy) => remedy.action === 'restrict');
  return [
    ...(has('remove') ? [`remove ${target}`] : []),
    ...(has('remove-capabilities') ? [`remove_capabilities ${target}`] : []),
    ...accessSteps(target, toInode(node), [...remedies.filter((remedy) => remedy.action === 'set'), ...restrictions]),
    ...aclSteps(target, restrictions),
  ];
}

export function treeStep(path: string, node: FoundNode | undefined, remedy: TreeRemedy): string {
  const { mode, owner, group, aclEntries = [], tree } = remedy;
  const words = [
    `restrict_tree ${pathWord(path)} ${inodeWord(node)} types=${tree.types.join(',')}`,
    mode && `clear=${formatMode(removedBits(mode))}`,
    owner && `owner=${owner.from}`,
    group && `group=${group.from}`,
    aclEntries.length > 0 && `acl=${aclEntryNames(aclEntries).join(',')}`,
  ];
  const exceptions = (tree.except ?? []).map((place) => ` \\\n    except=${pathWord(place)}`);
  return words.filter(Boolean).join(' ') + exceptions.join('');
}
