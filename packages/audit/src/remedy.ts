import { type Bytes, type Remedy, shellWord } from '@hierwatch/contracts';

export type { Remedy };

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
