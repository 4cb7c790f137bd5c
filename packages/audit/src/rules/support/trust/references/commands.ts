// The programs and scripts that a command line or a shell script runs.
import { type Bytes, baseName, joinPath } from '@hierwatch/contracts';
import { shellCommands } from '../../shell-commands.ts';
import { isPlainAbsolute, type Reference, searchPath } from './reference.ts';

/** These run the file that they are given. */
const INTERPRETER = /^(?:\.|source|(?:ba|da|k|z|a)?sh|python[\d.]*|perl|ruby|node(?:js)?|php[\d.]*|lua[\d.]*|java)$/;
/** These run the rest of their command line, still as root. */
const WRAPPER = /^(?:exec|env|nice|ionice|nohup|setsid|time|timeout|flock|chronic|cronic|stdbuf|systemd-cat|command)$/;
const MAX_NESTING = 3;

/** `certainty` is the kind of the references that name a program outright. */
export function commandReferences(
  words: Bytes[],
  source: Reference['source'],
  certainty: 'path' | 'possible-program',
  directory?: Bytes,
  depth = 0,
): Reference[] {
  const absolute = (word: Bytes | undefined): Bytes | undefined =>
    word && directory && !word.startsWith('/') ? joinPath(directory, word) : word;
  const runs = (word: Bytes | undefined, kind: Reference['kind']): Reference[] =>
    isPlainAbsolute(word) ? [{ path: word, use: 'root runs', source, kind }] : [];
  const [program = '', ...rest] = words;
  const name = baseName(program);
  const references = runs(program.includes('/') ? absolute(program) : undefined, certainty);
  // Python in a virtual environment loads that environment's libraries.
  const environment = /^(\/(?!usr\/).+)\/bin\/python[\d.]*$/.exec(program)?.[1];
  if (environment)
    references.push(...runs(`${environment}/lib`, 'path').map((each) => ({ ...each, use: 'root loads code from' })));
  if (depth >= MAX_NESTING) return references;

  if (WRAPPER.test(name)) {
    const operands = rest.filter((word) => !/^(?:-|\d+[smhd]?$|\w+=)/.test(word)).slice(name === 'flock' ? 1 : 0);
    const inner = rest.slice(operands.length === 0 ? rest.length : rest.indexOf(operands[0] as Bytes));
    return [...references, ...commandReferences(inner, source, 'possible-program', directory, depth + 1)];
  }
  const operand = rest.find((word) => !word.startsWith('-'));
  if (name === 'run-parts' && isPlainAbsolute(operand)) return [...references, ...runs(operand, 'directory')];
  if (!INTERPRETER.test(name) || operand === undefined) return references;
  if (name.endsWith('sh') && rest.some((word) => /^-[a-z]*c$/.test(word))) {
    return [...references, ...scriptReferences(operand, source, certainty, depth + 1)];
  }
  const script = name === 'java' ? rest[rest.indexOf('-jar') + 1] : operand;
  return [...references, ...runs(absolute(script), 'possible-file')];
}

/** `start` is where the script's first line stands. */
export function scriptReferences(
  script: Bytes,
  start: Reference['source'],
  certainty: 'path' | 'possible-program' = 'possible-program',
  depth = 0,
): Reference[] {
  const variables = new Map([['HOME', '/root']]);
  let directory: Bytes | undefined;
  const references = shellCommands(script, variables).flatMap(({ words, line }) => {
    if (words[0] === 'cd') directory = isPlainAbsolute(words[1]) ? words[1] : undefined;
    return commandReferences(words, { file: start.file, line: start.line + line - 1 }, certainty, directory, depth);
  });
  return [...references, ...searchPath(variables.get('PATH') ?? '', start)];
}
