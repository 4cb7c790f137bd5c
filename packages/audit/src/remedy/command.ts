import { type Bytes, REPORT_LIMITS, type Remedy, shellWord } from '@hierwatch/contracts';

const PATH_MAX = 4096;
const MAX_COMMAND_LENGTH = 2 * REPORT_LIMITS.path;

/** The programs to run, each without its last argument. chown comes first, because it clears setuid and setgid. */
function programsFor(remedy: Remedy): (string | false | undefined)[] {
  switch (remedy.action) {
    case 'remove':
      return ['rm --'];
    case 'make-directory':
      return [`install -d -m ${remedy.mode} -o ${remedy.uid} -g ${remedy.gid} --`];
    case 'remove-capabilities':
      return ['setcap -r'];
    case 'set': {
      const owner = `${remedy.uid ?? ''}${remedy.gid === undefined ? '' : `:${remedy.gid}`}`;
      return [owner && `chown -h ${owner} --`, remedy.mode && `chmod ${remedy.mode} --`];
    }
    case 'restrict': {
      const { owner, group, mode, aclEntries = [] } = remedy;
      return [
        owner && `chown -h --from=${owner.from} ${owner.to} --`,
        group && `chown -h --from=:${group.from} :${group.to} --`,
        // Without "a", chmod would leave alone the bits that are in the umask.
        mode && `chmod ${mode.replace(/(^|,)-/g, '$1a-')} --`,
        // Without -n, setfacl works the mask out again, which can widen it.
        aclEntries.length > 0 && `setfacl -n -x ${aclEntries.join(',')} --`,
      ];
    }
  }
}

/** An absolute symlink in an image leads to the host, so the command first checks that none is on the way. */
function noSymlinkTest(target: Bytes, programs: string[]): string {
  const followsLastLink = programs.some((program) => !/^(rm|chown -h) /.test(program));
  const word = shellWord(followsLastLink ? target : target.slice(0, target.lastIndexOf('/')) || '/');
  return `[ "$(realpath -m -- ${word})" = ${word} ]`;
}

/** Runs each program on a path, in turn. */
export function commandLine(path: Bytes, programs: string[], root: Bytes): string {
  const prefix = root.replace(/\/+$/, '');
  const target = prefix && path === '/' ? prefix : prefix + path;
  const steps = programs.map((program) => `${program} ${shellWord(target)}`);
  return [...(prefix ? [noSymlinkTest(target, programs)] : []), ...steps].join(' && ');
}

/**
 * One line of bash that carries a remedy out. `root` is the real path of the image's directory on the host.
 * A tree gets none: `chmod -R` and `find -exec` can both be redirected by a user who swaps in a symlink while they run.
 */
export function remedyCommand(path: Bytes, remedy: Remedy, root: Bytes = '/'): string | undefined {
  if (remedy.action === 'restrict' && remedy.tree) return undefined;
  const programs = programsFor(remedy).filter((program): program is string => !!program);
  if (programs.length === 0 || (root.replace(/\/+$/, '') + path).length >= PATH_MAX) return undefined;
  const command = commandLine(path, programs, root);
  return command.length <= MAX_COMMAND_LENGTH ? command : undefined;
}
