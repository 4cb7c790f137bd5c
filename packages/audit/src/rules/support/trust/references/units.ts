// What systemd services run as root. Only local and enabled units are read: the rest are the packages' own.
import { type Bytes, baseName } from '@hierwatch/contracts';
import type { RuleContext } from '../../../../rule.ts';
import { commandReferences } from './commands.ts';
import { type ConfigLine, environmentReferences, isPlainAbsolute, type Reference, readLines } from './reference.ts';

/** The first that has a unit wins. */
const UNIT_DIRECTORIES = ['/etc', '/run', '/usr/local/lib', '/usr/lib', '/lib'].map((top) => `${top}/systemd/system`);
const LOCAL_UNIT =
  /^\/(?:etc|run)\/systemd\/system\/(?:[^/]+\.(?:wants|requires)\/)?([^/]+)\.(?:service|timer|socket|path)(?:\.d\/[^/]+)?$/;
const WORD = /"((?:\\.|[^"\\])*)"|'([^']*)'|(\S+)/g;

function linesOf(name: Bytes, localFiles: Bytes[], context: RuleContext): ConfigLine[] {
  const names = [...new Set([name, name.replace(/@.*/, '@')])].map((each) => `${each}.service`);
  const unit = names
    .flatMap((each) => UNIT_DIRECTORIES.map((directory) => `${directory}/${each}`))
    .find((file, index) =>
      index % UNIT_DIRECTORIES.length < 2
        ? localFiles.includes(file)
        : context.attempt(() => context.facts.tree.lstat(file)),
    );
  if (unit === undefined) return [];
  const dropIns = localFiles.filter(
    (file) => file.endsWith('.conf') && names.some((each) => file.includes(`/${each}.d/`)),
  );
  dropIns.sort((a, b) => (baseName(a) < baseName(b) ? -1 : 1));
  const instance = /@(.+)/.exec(name)?.[1];
  const lines = [unit, ...dropIns].flatMap((file) => readLines(file, context));
  return instance ? lines.map((line) => ({ ...line, text: line.text.replace(/%i/gi, () => instance) })) : lines;
}

function referencesOfUnit(lines: ConfigLine[]): Reference[] {
  const settings = new Map<Bytes, ConfigLine[]>();
  for (const { text, source } of lines) {
    const [, key, value = ''] = /^(\w+)\s*=\s*(.*)/.exec(text) ?? [];
    // An empty value resets a list.
    if (key) settings.set(key, value ? [...(settings.get(key) ?? []), { text: value, source }] : []);
  }
  const last = (key: Bytes): Bytes | undefined => settings.get(key)?.at(-1)?.text;
  const isOn = (key: Bytes): boolean => /^(?:yes|true|on|1)$/i.test(last(key) ?? '');
  if (last('RootDirectory') || last('RootImage')) return [];
  const isRoot = /^(?:root|0)$/.test(last('User') ?? 'root') && !isOn('DynamicUser');
  const directory = last('WorkingDirectory')?.replace(/^-/, '');

  const references: Reference[] = [];
  for (const [key, values] of settings) {
    for (const { text, source } of values) {
      const [, prefix = '', command = ''] = /^([-@:+!|]*)(.*)/.exec(text) ?? [];
      if (key === 'EnvironmentFile' && isRoot && isPlainAbsolute(command)) {
        references.push({ path: command, use: "sets a root service's environment", source, kind: 'path' });
      }
      if (key === 'Environment' && isRoot) {
        references.push(
          ...(text.match(/"[^"]*"|\S+/g) ?? []).flatMap((setting) => environmentReferences(setting, source)),
        );
      }
      const runsAsRoot = isRoot || /[+!]/.test(prefix) || (key !== 'ExecStart' && isOn('PermissionsStartOnly'));
      if (!/^Exec(?:Start|Stop|Reload|Condition)/.test(key) || !runsAsRoot) continue;
      const words = Array.from(command.matchAll(WORD), ([, double, single, plain]) => double ?? single ?? plain ?? '');
      references.push(...commandReferences(words, source, 'path', isPlainAbsolute(directory) ? directory : undefined));
    }
  }
  return references;
}

export function unitReferences(files: Bytes[], context: RuleContext): Reference[] {
  const localFiles = files.filter((file) => LOCAL_UNIT.test(file));
  const names = new Set(localFiles.map((file) => LOCAL_UNIT.exec(file)?.[1] as Bytes));
  return [...names].flatMap((name) => referencesOfUnit(linesOf(name, localFiles, context)));
}
