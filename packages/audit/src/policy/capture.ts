// Writes a short policy that a good tree passes: a rule for what is usual in it, and one for each kind of exception.
import { type Bytes, baseName, escapeBytes, formatMode, joinPath, toBytes } from '@hierwatch/contracts';
import { type Entry, Tree, type UnseenError, type Visitor } from '@hierwatch/linux';
import { entryAt } from '../engine/entry-at.ts';
import { gatherFacts } from '../facts.ts';
import type { Facts } from '../rule.ts';

const TYPES = { file: 'files', directory: 'directories' } as const;
type Type = keyof typeof TYPES;

/** Beyond these, entries fall under the general rule, which widens to take them in. */
const MAX_EXCEPTIONS = 6;
const MAX_PATTERNS = 10;

/** The entries of one type, mode, owner and group. */
interface Kind {
  type: Type;
  mode: number;
  uid: number;
  gid: number;
  hasAcl: boolean;
  count: number;
  /** Undefined once they are too many. */
  patterns: Bytes[] | undefined;
}

function addPattern(kind: Kind, pattern: Bytes, isLiteral: boolean): void {
  // No pattern can name a star, or be of any length.
  const canBeWritten = !(isLiteral ? pattern : pattern.slice(0, -3)).includes('*') && pattern.length < 200;
  kind.patterns =
    kind.patterns && canBeWritten && kind.patterns.length < MAX_PATTERNS ? [...kind.patterns, pattern] : undefined;
}

/** What a directory holds of one type. While that is of one kind, a single pattern will do for all of it. */
class Contents {
  only: Kind | 'mixed' | undefined;
  private waiting: [pattern: Bytes, isLiteral: boolean][] = [];

  add(kind: Kind, pattern: Bytes, isLiteral: boolean): void {
    if ((this.only ?? kind) !== kind) this.mix();
    if (this.only === 'mixed') addPattern(kind, pattern, isLiteral);
    else if (this.waiting.length <= MAX_PATTERNS) this.waiting.push([pattern, isLiteral]);
    this.only ??= kind;
  }

  mix(): void {
    for (const waiting of this.waiting.splice(0)) addPattern(this.only as Kind, ...waiting);
    this.only = 'mixed';
  }
}

function survey(top: Entry, facts: Facts): Kind[] {
  const kinds = new Map<string, Kind>();
  const problems: UnseenError[] = [];
  const note = (entry: Entry, contents: Record<Type, Contents>): void => {
    const { type, mode, uid, gid, path } = entry;
    if (type !== 'file' && type !== 'directory') return;
    const hasAcl = facts.mayHaveAcl(entry) && facts.accessAcl(path).length > 0;
    const key = [type, mode, uid, gid, hasAcl].join();
    const kind = kinds.get(key) ?? { type, mode, uid, gid, hasAcl, count: 0, patterns: [] };
    kinds.set(key, kind);
    kind.count += 1;
    contents[type].add(kind, path, true);
  };
  const newContents = (): Record<Type, Contents> => ({ file: new Contents(), directory: new Contents() });
  const visitorOf = (directory: Entry, outer: Record<Type, Contents>): Visitor => {
    const [own, pattern] = [newContents(), joinPath(directory.path, '**')];
    note(directory, own);
    return {
      visit: (entry) => (entry.type === 'directory' ? visitorOf(entry, own) : void note(entry, own)),
      unseen: (problem) => problem.deliberate || problems.push(problem),
      leave(): void {
        for (const type of Object.keys(TYPES) as Type[]) {
          const { only } = own[type];
          if (only === 'mixed') outer[type].mix();
          else if (only) outer[type].add(only, pattern, false);
        }
      },
    };
  };
  const above = newContents();
  if (top.type === 'directory') facts.walk(top.path, visitorOf(top, above));
  else note(top, above);
  if (problems[0]) throw new Error(`Not all of the tree could be seen. ${problems[0].message}`);
  for (const contents of Object.values(above)) contents.mix();
  return [...kinds.values()].sort((one, other) => other.count - one.count || one.mode - other.mode);
}

const quoted = (bytes: Bytes): string =>
  JSON.stringify(
    escapeBytes(bytes).replace(/[?[{]|[\s\p{Default_Ignorable_Code_Point}]$/gu, (odd) =>
      Buffer.from(odd).toString('hex').replace(/../g, '\\x$&'),
    ),
  );

function listOf(items: string[]): string {
  const distinct = [...new Set(items)].sort();
  return distinct.join(', ').length > 80
    ? `[\n${distinct.map((item) => `  ${item},\n`).join('')}]`
    : `[${distinct.join(', ')}]`;
}

function writeRule(id: string, kinds: Kind[], match: Bytes[], except: Bytes[], { accounts }: Facts): string {
  const account = (name: Bytes, number: number): string =>
    /^[a-z_][\w.-]*$/i.test(name) ? `"${name}"` : String(number);
  const owners = kinds.map(({ uid }) => account(accounts.userName(uid), uid));
  const groups = kinds.map(({ gid }) => account(accounts.groupName(gid), gid));
  const accountLine = (key: string, names: string[]): string[] =>
    new Set(names).size <= 100 ? [`${key} = ${listOf(names)}`] : [];
  return [
    '[[path]]',
    `id = "${id}"`,
    `match = ${listOf(match.map(quoted))}`,
    ...(except.length > 0 ? [`except = ${listOf(except.map(quoted))}`] : []),
    `type = "${kinds[0]?.type}"`,
    `max-mode = "${formatMode(kinds.reduce((bits, { mode }) => bits | mode, 0))}"`,
    ...(kinds.some(({ hasAcl }) => hasAcl) ? ['check-acl = false'] : []),
    ...accountLine('owner', owners),
    ...accountLine('group', groups),
  ].join('\n');
}

/** `path` is absolute, as seen from inside `root`. */
export function capturePolicy(path: Bytes, root: string): string {
  const tree = Tree.open(toBytes(root));
  try {
    const found = tree.stat(path);
    if (!found) throw new Error(`${escapeBytes(path)} does not exist${tree.live ? '' : ` in ${root}`}.`);
    if (found.path.includes('*')) throw new Error('A pattern cannot name a path that holds a *.');
    const facts = gatherFacts(tree, { profile: 'default', asOf: new Date() });
    const kinds = survey(entryAt(tree, found.path, found.stat), facts);
    if (kinds.length === 0) throw new Error(`${escapeBytes(path)} is neither a file nor a directory.`);
    const whole = found.stat.type === 'directory' ? joinPath(found.path, '**') : found.path;
    const rules = Object.entries(TYPES).flatMap(([type, id]) => {
      const ofType = kinds.filter((kind) => kind.type === type);
      const exceptions = ofType
        .slice(1)
        .filter(({ patterns }) => patterns)
        .slice(0, MAX_EXCEPTIONS);
      const usual = ofType.filter((kind) => !exceptions.includes(kind));
      if (usual.length === 0) return [];
      return [
        writeRule(
          id,
          usual,
          [whole],
          exceptions.flatMap(({ patterns = [] }) => patterns),
          facts,
        ),
        ...exceptions.map((kind, place) => writeRule(`${id}-${place + 2}`, [kind], kind.patterns ?? [], [], facts)),
      ];
    });
    const name =
      baseName(path)
        .toLowerCase()
        .match(/[a-z0-9]+/g)
        ?.join('-')
        .slice(0, 30) ?? 'root';
    return `# As the tree was when it was captured. Tighten what is looser than it should be.\nname = "${name}-tree"\n\n${rules.join('\n\n')}\n`;
  } finally {
    tree.close();
  }
}
