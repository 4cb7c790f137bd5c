// Reported text within steps. It must stay literal in bash, and in a playbook also in YAML and Jinja.
import { escapeBytes, shellWord, toBytes, unescapeBytes } from '@hierwatch/contracts';

/** What YAML refuses or takes for a line break, and a brace that would open a Jinja tag. */
const UNSAFE = /[\p{Cc}\p{Cs}\p{Zl}\p{Zp}\ufeff\ufffe\uffff]|\{(?=[{%#])/gu;

function asHex(character: string): string {
  return Array.from(toBytes(character), (byte) => `\\x${byte.charCodeAt(0).toString(16).padStart(2, '0')}`).join('');
}

export function comment(text: string): string {
  return `# ${text.replace(UNSAFE, asHex)}`;
}

/** `path` is as a report writes it. */
export function pathWord(path: string): string {
  const bytes = unescapeBytes(path);
  const word = shellWord(bytes);
  if (word.search(UNSAFE) < 0) return word;
  return `$'${escapeBytes(bytes).replaceAll("'", '\\x27').replace(UNSAFE, asHex)}'`;
}
