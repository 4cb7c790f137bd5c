// Where auditd and rsyslog write. Only the names of files and a group are taken from their settings.
import { type Bytes, parentPath } from '@hierwatch/contracts';
import { oncePer } from '../once.ts';
import type { Facts } from '../rule.ts';

const MAX_FILE_BYTES = 2 ** 20;
const MAX_RSYSLOG_FILES = 1000;

/** `group` is undefined where the logs are root's alone. Throws UnseenError. */
export const auditLogSettings = oncePer(({ tree }: Facts): { directory: Bytes; group: Bytes | undefined } => {
  const text = tree.readFile('/etc/audit/auditd.conf', MAX_FILE_BYTES) ?? '';
  const settings = new Map(
    Array.from(text.matchAll(/^[ \t]*(\w+)[ \t]*=[ \t]*(\S+)/gm), ([, key = '', value]) => [key.toLowerCase(), value]),
  );
  const [file, group = 'root'] = [settings.get('log_file'), settings.get('log_group')];
  return {
    directory: file?.startsWith('/') ? parentPath(file) : '/var/log/audit',
    group: group === 'root' || group === '0' ? undefined : group,
  };
});

/** Those that an action names, in the old syntax or the new. A name that a template makes is not known. Throws UnseenError. */
export const rsyslogLogs = oncePer((facts: Facts): Bytes[] => {
  const files = new Set(['/etc/rsyslog.conf']);
  const logs = new Set<Bytes>();
  for (const file of files) {
    const text = (facts.tree.readFile(file, MAX_FILE_BYTES) ?? '').replace(/(^|\s)#.*/g, '$1');
    const named = (pattern: RegExp): Bytes[] => Array.from(text.matchAll(pattern), ([, path = '']) => path);
    const fileOf = (statement: Bytes): Bytes[] => /\bfile\s?=\s?"(\/[^"]+)"/i.exec(statement)?.slice(1) ?? [];
    const includes = [
      ...named(/^[ \t]*\$IncludeConfig[ \t]+(\/\S+)/gim),
      ...named(/\binclude ?\(([^()]*)/gi).flatMap(fileOf),
    ];
    for (const path of includes.flatMap((pattern) => facts.tmpfiles.pathsMatching(pattern)))
      if (files.size < MAX_RSYSLOG_FILES) files.add(path);
    const actions = [
      ...named(/^(?![ \t]*\$).*?[ \t]-?(\/[^\s;"]+)/gm),
      ...named(/\baction ?\(([^()]*)/gi).flatMap(fileOf),
    ];
    for (const path of actions) if (!path.startsWith('/dev/')) logs.add(path);
  }
  return [...logs];
});
