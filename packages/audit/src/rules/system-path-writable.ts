import { type Bytes, escapeBytes, isAtOrBelow, joinPath, PROFILES, parentPath } from '@hierwatch/contracts';
import type { Entry, Found } from '@hierwatch/linux';
import type { Facts, Observation, Rule, RuleContext } from '../rule.ts';
import { anssi, stig } from './support/controls.ts';
import { commandLinksByExposure, exposureOfLink } from './support/link-exposure.ts';
import { describeAccess, OTHERS_WRITE, STICKY } from './support/modes.ts';
import { SystemPaths } from './support/system-paths.ts';
import { isReportedAsTrusted } from './support/trust/find-exposures.ts';
import {
  type Access,
  describeWriters,
  GROUP_WRITE,
  isPerson,
  lineThatUndoes,
  restrictionAgainst,
  SETGID,
  SETUID,
  WHOLE_TREE,
  type Writer,
  writersOf,
} from './support/writers.ts';

const SHARED_WRITE = GROUP_WRITE | OTHERS_WRITE;
const FIRST_HUMAN_UID = 1000;
const SHARED_LIBRARY = /\.so(?:\.\d+)*$/;
const MARIADB_PAM_TOOL = /^\/usr\/lib(?:64)?\/(?:[^/]+\/)?(?:mysql|mariadb)\/plugin\/auth_pam_tool_dir$/;
const EXPECTED = 'owned by root, and writable by no one else';

function exemptionOf(entry: Entry, [writer, ...more]: Writer[], facts: Facts): Bytes | undefined {
  if (!writer || more.length > 0) return undefined;
  const { accounts, packages } = facts;
  if (writer.kind === 'group' && writer.through === 'mode' && isAtOrBelow(entry.path, facts.realPath('/usr/local'))) {
    const isEmptyStaff = accounts.groupName(writer.id) === 'staff' && accounts.localMembers(writer.id)?.length === 0;
    if (isEmptyStaff) return 'Debian lets the group staff write to /usr/local, and that group has no members.';
  }
  const isPamToolDirectory = MARIADB_PAM_TOOL.test(entry.path) && entry.type === 'directory' && entry.mode === 0o700;
  if (isPamToolDirectory && accounts.userName(entry.uid) === 'mysql') {
    return 'MariaDB keeps its setuid PAM helper in a directory that only its own account can enter.';
  }
  const runsAsService = entry.type === 'file' && entry.mode & (SETUID | SETGID) && entry.uid < FIRST_HUMAN_UID;
  if (writer.through === 'ownership' && runsAsService && packages.ownerOf(entry.path) !== undefined) {
    return 'A packaged setuid or setgid program belongs to the service account that it runs as.';
  }
  return undefined;
}

/** A writer that the directory has too is reported there, and is shut out by the same fix. */
function addsWriter(writers: Writer[], directory: Bytes, parent: Access | undefined, facts: Facts): boolean {
  const inherited = parent && !(parent.mode & STICKY) ? writersOf(directory, parent, facts) : [];
  return writers.some(({ kind, id }) => !inherited.some((other) => other.kind === kind && other.id === id));
}

/** The entries of a directory, and of the directories in it that only lie above the system's. */
function entriesBelow(directory: Bytes, facts: Facts): Found[] {
  return [...facts.tree.list(directory)].flatMap((name) => {
    const found = facts.ifSeen(() => facts.tree.lstat(joinPath(directory, name)));
    if (!found || found.stat.type === 'symlink') return [];
    return SystemPaths.of(facts).regionOf(found.path) === 'above' ? [found, ...entriesBelow(found.path, facts)] : found;
  });
}

function fixFor(entry: Entry, writers: Writer[], facts: Facts): Pick<Observation, 'advice' | 'remedy'> {
  const { path } = entry;
  const line = lineThatUndoes(writers, path, facts);
  if (line) return { advice: `Line ${line.line} of ${line.file} grants this at every boot. Change that line first.` };
  const remedy = restrictionAgainst(writers);
  if (remedy.owner && !isPerson(entry.uid, facts)) {
    return {
      advice:
        'Its owner is a service, which may need it. Find out why, move what the service writes to /var/lib, and then give this to root.',
    };
  }
  if (entry.type !== 'directory') return { remedy };
  const paths = SystemPaths.of(facts);
  const below = entriesBelow(path, facts);
  const isSystem = (each: Found): boolean => paths.regionOf(each.path) !== 'elsewhere';
  const hasSameWriter = (each: Found): boolean =>
    writersOf(each.path, each.stat, facts).some(({ kind, id }) =>
      writers.some((own) => own.kind === kind && own.id === id),
    );
  if (!below.some((each) => isSystem(each) && hasSameWriter(each))) return { remedy };
  const except = below.filter((each) => !isSystem(each)).map((each) => escapeBytes(each.path));
  return { remedy: { ...remedy, tree: { ...WHOLE_TREE, ...(except.length > 0 && { except: except.sort() }) } } };
}

function checkNode(entry: Entry, context: RuleContext, parent: Access | undefined): void {
  const { facts } = context;
  const writers = writersOf(entry.path, entry, facts);
  if (!addsWriter(writers, entry.directory, parent, facts)) return;
  const what = entry.type === 'file' ? 'This system file' : 'The commands or libraries below this directory';
  const exemption = exemptionOf(entry, writers, facts);
  context.report({
    path: entry.path,
    stat: entry,
    message: `${what} can be replaced by ${describeWriters(writers, facts)}.`,
    observed: describeAccess(entry, facts),
    expected: EXPECTED,
    exemption,
    ...(entry.type === 'directory' && { covers: ['system-path-writable'] }),
    ...(exemption === undefined && fixFor(entry, writers, facts)),
  });
}

function checkLink(entry: Entry, context: RuleContext): void {
  const { facts } = context;
  const exposure = exposureOfLink(entry.path, facts);
  if (!exposure || isReportedAsTrusted(exposure.path, facts)) return;
  const who = describeWriters(exposure.writers, facts);
  const links = commandLinksByExposure(facts).get(exposure.path) ?? [];
  // A home or a shared directory is as it should be. There, each link is the fault.
  const isAsIntended = exposure.stat.mode & STICKY || parentPath(exposure.path) === facts.realPath('/home');
  if (links.length > 1 && links.includes(entry.path) && !isAsIntended) {
    if (links[0] !== entry.path) return;
    context.report({
      path: exposure.path,
      stat: exposure.stat,
      message: `This can be changed by ${who}, and ${links.length} of the system's commands are links that lead through it, such as ${links[0]} and ${links[1]}.`,
      observed: describeAccess(exposure.stat, facts),
      expected: EXPECTED,
      advice: 'Install those commands in a place that only root can change, or remove the links.',
    });
    return;
  }
  context.report({
    path: entry.path,
    stat: entry,
    message: `This link depends on ${exposure.path}, which can be changed by ${who}.`,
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
      'directories of /, /usr and /usr/local, the shared code of Perl and bash-completion, a directory above them, or the place that a link to a command or ' +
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
