import type { Bytes } from '@hierwatch/contracts';
import type { RuleContext } from '../../../../rule.ts';

/** A path that one of root's files tells root to run or read. */
export interface Reference {
  path: Bytes;
  /** A clause that ends a sentence about the path, such as "root runs". */
  use: Bytes;
  source: { file: Bytes; line: number };
  /**
   * A `path` counts even while it is absent. A `directory` counts with the files in it. The `possible` kinds come from
   * text that is not fully understood, so they count only if such a file is there.
   */
  kind: 'path' | 'directory' | 'possible-program' | 'possible-file';
}

export interface ConfigLine {
  text: Bytes;
  source: Reference['source'];
}

export type Reader = Pick<RuleContext, 'facts' | 'attempt'>;

const MAX_FILE_BYTES = 2 ** 20;

export function readText(file: Bytes, context: Reader): Bytes {
  return context.attempt(() => context.facts.tree.readFile(file, MAX_FILE_BYTES)) ?? '';
}

/** A file's lines, trimmed, with continuation lines joined and without empty lines and comments. */
export function readLines(file: Bytes, context: Reader, comment = /^[#;]/): ConfigLine[] {
  const lines: ConfigLine[] = [];
  let continued: ConfigLine | undefined;
  for (const [index, row] of readText(file, context).split('\n').entries()) {
    const text = row.trim();
    if (comment.test(text)) continue;
    const line = continued ?? { text: '', source: { file, line: index + 1 } };
    const continues = text.endsWith('\\');
    line.text += continues ? `${text.slice(0, -1)} ` : text;
    if (!continued && text) lines.push(line);
    continued = continues ? line : undefined;
  }
  return lines;
}

/** Without variables, specifiers or wildcards, whose values are not known here. */
export function isPlainAbsolute(word: Bytes | undefined): word is Bytes {
  return word !== undefined && /^\/[^$%*?`{}<>]*$/.test(word);
}

/** The directories of a PATH value. */
export function searchPath(value: Bytes, source: Reference['source']): Reference[] {
  return value
    .replace(/["']/g, '')
    .split(':')
    .filter(isPlainAbsolute)
    .map((path) => ({ path, use: 'root searches for commands', source, kind: 'directory' }));
}

/** What a NAME=VALUE setting makes root's programs search or load. */
export function environmentReferences(setting: Bytes, source: Reference['source']): Reference[] {
  const [, name = '', value = ''] = /^["']?(\w+)\s*=\s*(.*)/.exec(setting) ?? [];
  if (name === 'PATH') return searchPath(value, source);
  if (!/^(?:LD_LIBRARY_PATH|LD_PRELOAD|BASH_ENV|PYTHONPATH|PERL5LIB|NODE_PATH|RUBYLIB)$/.test(name)) return [];
  return searchPath(value, source).map((reference) => ({ ...reference, use: 'root loads code from' }));
}
