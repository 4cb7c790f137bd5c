import { formatMode, remedySchema } from '@hierwatch/contracts';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { removalClauses } from './chmod.ts';
import { accessAfter, harmlessRemedy } from './harmless.ts';

const file = (mode, rest = {}) => ({ type: 'file', mode, uid: 0, gid: 0, links: 1, ...rest });
const directory = (mode, rest = {}) => file(mode, { type: 'directory', links: 5, ...rest });
const set = (change) => ({ action: 'set', ...change });
const restrict = (change) => ({ action: 'restrict', ...change });
const tree = (change, ...types) => restrict({ ...change, tree: { types } });
const make = (mode) => ({ action: 'make-directory', mode, uid: 5, gid: 5 });
const toRoot = { from: 5, to: 0 };

test.each([
  ['adding the sticky bit', set({ mode: '+t' }), directory(0o777)],
  ['a stricter mode', set({ mode: '00700' }), directory(0o755)],
  ['giving a file to root', restrict({ owner: toRoot }), file(0o644, { uid: 5 })],
  ['a new owner together with the end of setuid', restrict({ owner: toRoot, mode: 'u-s' }), file(0o4755, { uid: 5 })],
  ['a group that gets only what others had', set({ gid: 4 }), directory(0o755)],
  ['o-w on a linked file', set({ mode: 'o-w' }), file(0o666, { links: 2 })],
  ['the legitimate name of a linked file', restrict({ mode: 'u-s', evenIfLinked: true }), file(0o4755, { links: 2 })],
  ['dropping an ACL entry', restrict({ aclEntries: ['u:5'] }), file(0o664)],
  ['deleting a second name', { action: 'remove' }, file(0o4755, { links: 2 })],
  ['a tree', tree({ mode: 'go-w', owner: toRoot }, 'file', 'directory'), directory(0o755)],
  ['a shared directory', make('1777'), undefined],
])('%s is kept', (_name, remedy, inode) => {
  expect(harmlessRemedy(remedy, inode)).toEqual(remedy);
});

test.each([
  ['opening a closed /home', set({ mode: '00755' }), directory(0o700)],
  ['a new owner who is not root', set({ uid: 5 }), directory(0o755)],
  ['a group that gains read', set({ gid: 4 }), file(0o640)],
  ['taking search from the owner', set({ mode: '00640' }), directory(0o755)],
  ['taking the sticky bit from a shared directory', set({ mode: '00777' }), directory(0o1777)],
  ['adding setgid', set({ mode: '02755' }), directory(0o755)],
  ['a new owner for a setuid program', set({ uid: 0 }), file(0o4755, { uid: 5 })],
  ['a new group for a setuid program', restrict({ group: toRoot }), file(0o4755, { gid: 5 })],
  ['clearing setuid through a second name', set({ mode: 'ug-s' }), file(0o4755, { links: 2 })],
  ['an ACL change on a linked file', restrict({ aclEntries: ['u:5'] }), file(0o664, { links: 2 })],
  ['removing the capabilities of a linked file', { action: 'remove-capabilities' }, file(0o755, { links: 2 })],
  ['chmod on a symlink', set({ mode: 'o-w' }), file(0o777, { type: 'symlink' })],
  ['a change to an unknown inode', set({ mode: 'o-w' }), undefined],
  ['a tree that goes to a user', tree({ owner: { from: 0, to: 5 } }, 'file'), directory(0o755)],
  ['a tree whose directories lose search', tree({ mode: 'a-x' }, 'directory'), directory(0o755)],
  ['a tree whose programs lose setuid', tree({ mode: 'ug-s' }, 'file'), directory(0o755)],
  ['a new directory that is locked', make('0640'), undefined],
  ['a new directory that is world-writable', make('0777'), undefined],
])('%s is dropped', (_name, remedy, inode) => {
  expect(harmlessRemedy(remedy, inode)).toBeUndefined();
});

test.each([
  [set({ mode: '00755' }), directory(0o707), set({ mode: '00705' })],
  [restrict({ group: toRoot }), file(0o664, { gid: 5 }), restrict({ group: toRoot, mode: 'g-w' })],
  [restrict({ mode: 'go-w' }), file(0o666, { links: 2 }), restrict({ mode: 'o-w' })],
  [restrict({ mode: 'o-w', owner: toRoot }), file(0o777, { type: 'symlink', uid: 5 }), restrict({ owner: toRoot })],
])('%j is narrowed', (remedy, inode, narrowed) => {
  expect(harmlessRemedy(remedy, inode)).toEqual(narrowed);
});

test('whatever is asked, no account gains access, and the result passes the guard unchanged', () => {
  const id = fc.constantFrom(0, 5, 6);
  const mode = fc.nat(0o7777);
  const change = fc.record({ from: id, to: id });
  const inodes = fc.record({
    type: fc.constantFrom('file', 'directory'),
    mode,
    uid: id,
    gid: id,
    links: fc.constantFrom(1, 2),
  });
  const remedies = fc.oneof(
    fc.record({ mode: mode.map(formatMode), uid: id, gid: id }, { requiredKeys: [] }).map(set),
    fc.record({ mode: mode.map(removalClauses), owner: change, group: change }, { requiredKeys: [] }).map(restrict),
  );
  // An owner can chmod, so it counts as having everything.
  const allowed = ({ mode, uid, gid }, user, groups) =>
    uid === user ? 7 : (groups.includes(gid) ? mode >> 3 : mode) & 7;
  const property = fc.property(inodes, remedies, fc.subarray([0, 5, 6]), (inode, asked, groups) => {
    const remedy = harmlessRemedy(asked, inode);
    if (!remedy) return;
    const after = accessAfter(inode, remedySchema.parse(remedy));
    for (const user of [5, 6]) expect(allowed(after, user, groups) & ~allowed(inode, user, groups)).toBe(0);
    expect(after.mode & ~inode.mode & ~0o1000).toBe(0);
    expect(harmlessRemedy(remedy, inode)).toEqual(remedy);
  });
  fc.assert(property, { seed: 13, numRuns: 5000 });
});
