import { type Bytes, shellWord } from '@hierwatch/contracts';

/** A change to one inode that mends a finding. It is never recursive, and only ever advice. */
export type Remedy =
  /** `mode` is as chmod takes it: `o-w`, or `00755`, whose fifth digit clears a directory's setgid too. */
  | { action: 'set'; mode?: string; uid?: number; gid?: number }
  | { action: 'remove' }
  | { action: 'make-directory'; mode: string; uid: number; gid: number };

/** One line of bash that carries a remedy out. */
export function remedyCommand(path: Bytes, remedy: Remedy): string {
  const target = shellWord(path);
  switch (remedy.action) {
    case 'remove':
      return `rm -- ${target}`;
    case 'make-directory':
      return `install -d -m ${remedy.mode} -o ${remedy.uid} -g ${remedy.gid} -- ${target}`;
    case 'set': {
      const owner = `${remedy.uid ?? ''}${remedy.gid === undefined ? '' : `:${remedy.gid}`}`;
      // The owner comes first, because chown clears setuid and setgid.
      const steps = [owner && `chown -h ${owner} -- ${target}`, remedy.mode && `chmod ${remedy.mode} -- ${target}`];
      return steps.filter(Boolean).join(' && ');
    }
  }
}
