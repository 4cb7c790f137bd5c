import { type Bytes, isAtOrBelow, PROFILES } from '@hierwatch/contracts';
import type { Entry } from '@hierwatch/linux';
import type { Facts, Rule, RuleContext } from '../rule.ts';
import { anssi, stig } from './support/controls.ts';
import { exposureOfLink } from './support/link-exposure.ts';
import { describeAccess, OTHERS_WRITE, STICKY } from './support/modes.ts';
import { SystemPaths } from './support/system-paths.ts';
import {
  type Access,
  chmodAgainst,
  describeWriters,
  GROUP_WRITE,
  SETGID,
  SETUID,
  type Writer,
  writersOf,
} from './support/writers.ts';

const SHARED_WRITE = GROUP_WRITE | OTHERS_WRITE;
const FIRST_HUMAN_UID = 1000;
const SHARED_LIBRARY = /\.so(?:\.\d+)*$/;
const EXPECTED = 'owned by root, and writable by no one else';

function exemptionOf(entry: Entry, [writer, ...more]: Writer[], facts: Facts): Bytes | undefined {
  if (!writer || more.length > 0) return undefined;
  const { accounts, packages } = facts;
  if (writer.kind === 'group' && writer.through === 'mode' && isAtOrBelow(entry.path, facts.realPath('/usr/local'))) {
    const isEmptyStaff = accounts.groupName(writer.id) === 'staff' && accounts.localMembers(writer.id)?.length === 0;
    if (isEmptyStaff) return 'Debian lets the group staff write to /usr/local, and that group has no members.';
  }
  const runsAsService = entry.type === 'file' && entry.mode & (SETUID | SETGID) && entry.uid < FIRST_HUMAN_UID;
  if (writer.through === 'ownership' && runsAsService && packages.ownerOf(entry.path) !== undefined) {
    return 'A packaged setuid or setgid program belongs to the service account that it runs as.';
  }
  return undefined;
}

/** Whoever can write to the directory can replace all that is in it, and the directory's finding says so. */
function addsWriter(writers: Writer[], entry: Entry, parent: Access | undefined, facts: Facts): boolean {
  const inherited = parent && !(parent.mode & STICKY) ? writersOf(entry.directory, parent, facts) : [];
  return writers.some(
    ({ kind, id }) => !inherited.some((other) => other.kind === 'everyone' || (other.kind === kind && other.id === id)),
  );
}

function checkNode(entry: Entry, context: RuleContext, parent: Access | undefined): void {
  const { facts } = context;
  const writers = writersOf(entry.path, entry, facts);
  if (!addsWriter(writers, entry, parent, facts)) return;
  const what = entry.type === 'file' ? 'This system file' : 'The commands or libraries below this directory';
  context.report({
    path: entry.path,
    stat: entry,
    message: `${what} can be replaced by ${describeWriters(writers, facts)}.`,
    observed: describeAccess(entry, facts),
    expected: EXPECTED,
    remedy: chmodAgainst(writers, entry.path, facts),
    exemption: exemptionOf(entry, writers, facts),
  });
}

function checkLink(entry: Entry, context: RuleContext): void {
  const { facts } = context;
  const exposure = exposureOfLink(entry.path, facts);
  if (!exposure) return;
  context.report({
    path: entry.path,
    stat: entry,
    message: `This link depends on ${exposure.path}, which can be changed by ${describeWriters(exposure.writers, facts)}.`,
    observed: `${exposure.path} has ${describeAccess(exposure.stat, facts)}`,
    expected: `a target that is ${EXPECTED}, as is each directory above it`,
    advice: 'Install the target in a place that only root can change, or remove the link.',
  });
}

export const systemPathWritable: Rule = {
  info: {
    id: 'system-path-writable',
    title: 'System command or library that others than root can replace',
    severity: 'high',
    description:
      'A user or group other than root owns, or can write to, a file or directory in the bin, sbin, lib and libexec ' +
      'directories of /, /usr and /usr/local, a directory above them, or the place that a link to a command or ' +
      'shared library leads to. What lies below a reported directory is reported only if it lets someone else in.',
    rationale:
      'Root and every service run these commands and load these libraries. Whoever can replace one of them, or ' +
      'rename a directory on the way to it, can run code as any account that uses it.',
    fix: 'Check that the content is still what was installed. Then give it to root and take write access from everyone else, ACL entries included. For a directory, do the same for what is in it.',
    references: ['file-hierarchy(7), Unprivileged Write Access'],
    controls: [...stig('232010', '232190'), ...anssi('R50')],
    profiles: [...PROFILES],
  },
  entries: {
    types: ['file', 'directory', 'symlink'],
    check(entry, context, { parent }): void {
      const { uid, mode } = entry;
      if (uid === 0 && (mode & SHARED_WRITE) === 0) return;
      // The usual case in a user's tree: nothing that the directory does not allow already.
      const isLikeParent = uid !== 0 && uid === parent?.uid && entry.gid === parent.gid && !(parent.mode & STICKY);
      if (isLikeParent && (mode & SHARED_WRITE & ~parent.mode) === 0) return;

      const paths = SystemPaths.of(context.facts);
      const region = paths.regionOfDirectory(entry.directory);
      if (region === 'elsewhere') return;
      if (entry.type === 'symlink') {
        if (region === 'commands' || (region === 'libraries' && SHARED_LIBRARY.test(entry.name)))
          checkLink(entry, context);
      } else if (region !== 'above' || paths.regionOf(entry.path) !== 'elsewhere') {
        checkNode(entry, context, parent);
      }
    },
  },
};
