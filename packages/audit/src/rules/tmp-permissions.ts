import { type Bytes, formatMode, PROFILES } from '@hierwatch/contracts';
import type { Stat } from '@hierwatch/linux';
import type { Line } from '@hierwatch/tmpfiles';
import type { Remedy } from '../remedy.ts';
import type { Facts, Observation, Rule, RuleContext } from '../rule.ts';
import { placeToEdit } from './support/config-scopes.ts';
import { anssi, stig } from './support/controls.ts';
import { renderLine } from './support/line-text.ts';
import { describeAccess, STICKY } from './support/modes.ts';
import { placementOf } from './support/mounts.ts';
import { isUsableMode, SHARED_MODE, sharedDirectories, sharedDirectoryEdits } from './support/shared-tmp.ts';
import { shellPath } from './support/shell-path.ts';
import { placeOf } from './support/tmpfiles-comparison.ts';
import { noteUnreadConfig } from './support/unread-config.ts';

const EXPECTED = 'mode 1777, owner root';
const WRITE_AND_SEARCH = 0o333;
const MAX_FSTAB_BYTES = 1024 * 1024;
const NOT_LISTABLE = 'Every user can still create files here. The mode only keeps them from listing the names.';
const MOUNTED_OVER = 'The /etc/fstab of this image mounts a filesystem here, which hides this directory.';

interface Fault {
  message: Bytes;
  advice: Bytes;
}

/** The winning lines that would give the directory a wrong mode or owner at the next boot. */
function wrongLines(path: Bytes, stat: Stat | undefined, { tmpfiles }: Facts): Line[] {
  const wrong = new Set<Line>();
  const modeLine = tmpfiles.modeLineFor(path);
  if (modeLine?.mode && !(stat && modeLine.mode.createOnly) && !isUsableMode(modeLine.mode.bits)) {
    // world-writable-dir reports a directory that is 0777, and names the line that makes it so.
    const isReported = modeLine.mode.bits === 0o777 && stat?.mode === 0o777;
    if (!isReported) wrong.add(modeLine);
  }
  const ownerLine = tmpfiles.ownerLineFor(path);
  if (ownerLine?.user && !(stat && ownerLine.user.createOnly) && ownerLine.user.id !== 0) wrong.add(ownerLine);
  return [...wrong];
}

function lineFault(line: Line, path: Bytes): Fault {
  const isOnlyAboutIt = line.type !== 'Z' && !/[*?[]/.test(line.path);
  return {
    message: `${placeOf(line)} declares \`${renderLine(line)}\`, which every boot applies.`,
    advice: isOnlyAboutIt
      ? `In ${placeToEdit(line)}, write \`${renderLine(line, sharedDirectoryEdits(line))}\` instead.`
      : `In ${placeToEdit(line)}, change the line so that it no longer covers ${path}.`,
  };
}

function ownerFault(path: Bytes, { uid }: Stat, facts: Facts): Fault {
  return {
    message: `${facts.accounts.userName(uid)} owns this directory, and so can delete or replace any user's files in it, whatever the sticky bit says.`,
    advice: `Give it to root: \`chown -h 0:0 -- ${shellPath(facts, path)}\`.`,
  };
}

function modeFault(path: Bytes, { mode }: Stat, facts: Facts): Fault {
  const isClosed = (mode & WRITE_AND_SEARCH) !== WRITE_AND_SEARCH;
  const widens = (0o777 & ~mode) !== 0;
  // The fifth digit makes chmod clear a directory's setuid and setgid bits.
  const command = `\`chmod ${mode & 0o6000 ? '0' : ''}1777 -- ${shellPath(facts, path)}\``;
  return {
    message: isClosed
      ? `With mode ${formatMode(mode)}, not every user can create files here, so programs that need a temporary file fail.`
      : `Its mode is ${formatMode(mode)}, and programs count on 1777.`,
    advice: widens
      ? `Look at what is in it, then run ${command}. This widens access, since it opens the directory to every user, so no fix script does it.`
      : `Run ${command}.`,
  };
}

/** Only where every user keeps the use of the directory, and no boot would undo the change. */
function remedyFor({ mode, uid, gid }: Stat): Remedy | undefined {
  if (!isUsableMode((mode & 0o777) | STICKY)) return undefined;
  const hasSetId = (mode & 0o6000) !== 0;
  if (uid === 0 && !hasSetId) return undefined;
  return {
    action: 'restrict',
    ...(hasSetId && { mode: 'ug-s' }),
    ...(uid !== 0 && { owner: { from: uid, to: 0 } }),
    ...(uid !== 0 && gid !== 0 && { group: { from: gid, to: 0 } }),
  };
}

function isMountedOverAtBoot(path: Bytes, context: RuleContext): boolean {
  const { tree } = context.facts;
  if (tree.live || tree.mounts.at(path)) return false;
  const fstab = context.attempt(() => tree.readFile('/etc/fstab', MAX_FSTAB_BYTES)) ?? '';
  return fstab.split('\n').some((row) => {
    const [source = '#', target = '', , options = ''] = row.trim().split(/\s+/);
    return !source.startsWith('#') && target.replace(/\/+$/, '') === path && !options.split(',').includes('noauto');
  });
}

function judge(path: Bytes, context: RuleContext): Observation | undefined {
  const { facts } = context;
  const stat = facts.tree.lstat(path)?.stat;
  // required-path-missing reports a wrong type.
  if (stat && stat.type !== 'directory') return undefined;

  const onDisk: Fault[] = [];
  if (stat && stat.uid !== 0) onDisk.push(ownerFault(path, stat, facts));
  // world-writable-dir reports a directory that lacks only the sticky bit.
  if (stat && !isUsableMode(stat.mode | STICKY)) onDisk.push(modeFault(path, stat, facts));
  const lines = wrongLines(path, stat, facts);
  const faults = [...lines.map((line) => lineFault(line, path)), ...onDisk];

  const common = { path, stat, observed: stat ? describeAccess(stat, facts) : 'no directory', expected: EXPECTED };
  if (faults.length === 0) {
    const isStricter = stat && stat.mode !== SHARED_MODE && isUsableMode(stat.mode);
    return isStricter ? { ...common, message: 'Its mode is stricter than 1777.', exemption: NOT_LISTABLE } : undefined;
  }
  return {
    ...common,
    message: faults.map(({ message }) => message).join(' '),
    advice: faults.map(({ advice }) => advice).join(' '),
    source: lines[0]?.source,
    remedy: stat && lines.length === 0 ? remedyFor(stat) : undefined,
    exemption: lines.length === 0 && isMountedOverAtBoot(path, context) ? MOUNTED_OVER : undefined,
  };
}

export const tmpPermissions: Rule = {
  info: {
    id: 'tmp-permissions',
    title: 'Temporary directory with the wrong owner or mode',
    severity: 'medium',
    description:
      '/tmp, /var/tmp or, on a running system, /dev/shm does not belong to root or does not have mode 1777, or the ' +
      'winning tmpfiles.d line declares another owner or mode. A missing sticky bit alone is reported by world-writable-dir.',
    rationale:
      'The owner of a directory can delete or replace every file in it, even with the sticky bit, and so can swap a ' +
      'temporary file that root is about to use. A directory that is closed breaks package managers, databases and ' +
      'any other program that needs a temporary file without being root.',
    fix: 'Give the directory to root, set mode 1777, and correct any tmpfiles.d line that says otherwise. Opening a closed directory widens access, so look at what is in it first.',
    references: ['file-hierarchy(7), Unprivileged Write Access', 'FHS 3.0, 3.18.1 and 5.15.1'],
    controls: [...stig('232240'), ...anssi('R54')],
    profiles: [...PROFILES],
  },
  checkHost(context): void {
    const { facts } = context;
    const judged = new Set<Bytes>();
    for (const directory of sharedDirectories(facts)) {
      noteUnreadConfig(context, directory);
      context.attempt(() => {
        // In a service's sandbox the directory is a private one, and placementOf records the gap.
        if (facts.tree.stat(directory) && facts.tree.live && !placementOf(directory, context)) return;
        const path = facts.realPath(directory);
        const observation = judged.has(path) ? undefined : judge(path, context);
        judged.add(path);
        if (observation) context.report(observation);
      });
    }
  },
};
