// The files that sudoers includes, and the programs that it lets someone run as root.
import type { Bytes } from '@hierwatch/contracts';
import type { RuleContext } from '../../../../rule.ts';
import { commandReferences } from './commands.ts';
import { type ConfigLine, isPlainAbsolute, type Reference, readLines, searchPath } from './reference.ts';

const COMMENT = /^#(?!include|\d)/;
/** sudo skips names with a dot or a last tilde. */
const SUDOERS = /^\/etc\/sudoers(?:\.d\/[^/.]*[^/.~])?$/;

function commandsIn(list: Bytes, source: Reference['source'], aliases: Map<Bytes, ConfigLine>): Reference[] {
  let isRoot = true;
  return (list.match(/(?:\([^)]*\)|\\.|[^,])+/g) ?? []).flatMap((item) => {
    const [, runAs, command = ''] = /^\s*(?:\(([^)]*)\))?\s*(?:[A-Z_]+\s*:\s*)*(.*)/s.exec(item) ?? [];
    // A list of target users holds until the next one.
    if (runAs !== undefined) isRoot = /(?:^|,)\s*(?:root|ALL|#0)\s*(?:[,:]|$)/.test(runAs);
    if (!isRoot) return [];
    const alias = aliases.get(command.trim());
    if (alias) return commandsIn(alias.text, alias.source, new Map([...aliases].filter(([, each]) => each !== alias)));
    const directory = /^(\/[^\s*]*)\/(?:[^\s/]*\*[^\s/]*)?(?:\s|$)/.exec(command)?.[1];
    if (directory) return [{ path: directory, use: 'sudo runs programs from as root', source, kind: 'directory' }];
    return commandReferences(command.trim().split(/\s+/), source, 'path').map((reference) => ({
      ...reference,
      use: 'sudo runs as root',
    }));
  });
}

export function sudoersReferences(files: Bytes[], context: RuleContext): Reference[] {
  const lines = files.filter((file) => SUDOERS.test(file)).flatMap((file) => readLines(file, context, COMMENT));
  const aliases = new Map<Bytes, ConfigLine>();
  for (const { text, source } of lines) {
    const [, name, list = ''] = /^Cmn?d_Alias\s+(\w+)\s*=(.*)/.exec(text) ?? [];
    if (name) aliases.set(name, { text: list, source });
  }
  return lines.flatMap(({ text, source }): Reference[] => {
    const [, isDirectory, path] = /^[#@]include(dir)?\s+"?([^"]*)/.exec(text) ?? [];
    if (isPlainAbsolute(path))
      return [{ path, use: 'sudo reads its rules from', source, kind: isDirectory ? 'directory' : 'path' }];
    if (text.startsWith('Defaults')) return searchPath(/\bsecure_path\s*=\s*(\S+)/.exec(text)?.[1] ?? '', source);
    // Root gains nothing by sudo.
    if (/^(?:\w+_Alias|root)\s/.test(text) || !text.includes('=')) return [];
    return commandsIn(text.slice(text.indexOf('=') + 1), source, aliases);
  });
}
