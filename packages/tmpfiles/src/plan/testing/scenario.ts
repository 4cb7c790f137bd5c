import fs from 'node:fs';
import { Accounts, listXattrs, readAcl, readFileAttributes, readXattr } from '@hierwatch/linux';
import { openTree, scratchRoot } from '@hierwatch/linux/testing';
import { expect } from 'vitest';
import { installedSystemdVersion, runSystemdTmpfiles } from '../../../testing/systemd.ts';
import { readConfig } from '../../config/read-config.ts';
import { aclText, beyondMode, toAcl } from '../acl.ts';
import { planCreate } from '../plan-create.ts';

/** A root with these lines, after `setup` has run as a shell script in its /t. */
export function scenario(setup: string, lines: string[], systemdVersion = 252) {
  const root = scratchRoot()
    .directory('/t')
    .file('/etc/tmpfiles.d/test.conf', `${lines.join('\n')}\n`);
  root.shell(`umask 022; cd t; ${setup}`);
  const tree = openTree(root);
  return { root, tree, lineSet: readConfig(tree, new Accounts(tree), { systemdVersion }).boot };
}

function snapshot(root, tree, path = '/t', into = new Map()) {
  const { type, mode, uid, gid, deviceMajor: major, deviceMinor: minor } = tree.lstat(path).stat;
  const state = { type, mode, uid, gid, target: tree.readLink(path) };
  const access = aclText(beyondMode(toAcl(readAcl(tree, path, 'access'))));
  const inherited = aclText(toAcl(readAcl(tree, path, 'default'))).replace(/[^,]+/g, 'default:$&');
  const xattrs = listXattrs(tree, path).filter((name) => !name.startsWith('system.'));
  into.set(path, {
    state: type.endsWith('device') ? { ...state, device: { major, minor } } : state,
    kind: [type, state.target, major, minor].join(),
    'set-mode': mode,
    'set-owner': uid,
    'set-group': gid,
    'set-acl': [access, inherited].filter(Boolean).join(),
    'set-xattrs': xattrs.map((name) => `${name}=${readXattr(tree, path, name)}`).join(),
    'set-attributes': readFileAttributes(tree, path),
    write: type === 'file' ? fs.readFileSync(root.at(path), 'latin1') : undefined,
  });
  for (const name of [...tree.list(path)]) if (type === 'directory') snapshot(root, tree, `${path}/${name}`, into);
  return into;
}

function changesBetween(before, after) {
  return [...new Set([...before.keys(), ...after.keys()])].flatMap((path) => {
    const [old, now] = [before.get(path), after.get(path)];
    const states = { path, before: old?.state, after: now?.state };
    if (old?.kind !== now?.kind) return { ...states, action: old && now ? 'replace' : old ? 'remove' : 'create' };
    return Object.keys(old)
      .filter((action) => action !== 'state' && old[action] !== now[action])
      .map((action) => ({ ...states, action, acl: action === 'set-acl' ? now[action] : undefined }));
  });
}

function sorted(changes) {
  return changes.sort((a, b) => (`${a.path} ${a.action}` < `${b.path} ${b.action}` ? -1 : 1));
}

/** Plans, then runs the real systemd-tmpfiles, and expects the same changes below /t and the same exit status. */
export function expectPlanToComeTrue(setup: string, lines: string[]) {
  const { root, tree, lineSet } = scenario(setup, lines, installedSystemdVersion());
  const before = snapshot(root, tree);
  const plan = planCreate(tree, lineSet);
  expect(snapshot(root, tree)).toEqual(before);
  const { status, stderr } = runSystemdTmpfiles(root, ['--create', '--boot']);

  const planned = plan.changes.map(({ source: _source, bytes: _bytes, detail, ...change }) => ({
    ...change,
    acl: change.action === 'set-acl' ? (detail ?? '') : undefined,
  }));
  const context = [setup, ...lines, stderr].join('\n');
  expect(lineSet.invalid, context).toEqual([]);
  expect(plan.unseen, context).toEqual([]);
  expect(sorted(planned), context).toEqual(sorted(changesBetween(before, snapshot(root, tree))));
  expect(plan.failures.some(({ fatal }) => fatal) ? 73 : 0, context).toBe(status);
}
