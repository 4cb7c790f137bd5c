// Reads a saved `scan --format json`. If the file is something else, the error says what it is.

import { firstOddCharacter, isCodeFence } from '@hierwatch/audit/odd-characters';
import { REPORT_LIMITS, type ScanReport, scanReportSchema } from '@hierwatch/contracts';
import { readSmallTextFile } from './text-file.ts';

const JSON_STRING = /"[^"\\\n]*(?:\\.[^"\\\n]*)*"/g;

function lineAt(text: string, index: number): number {
  return text.slice(0, index).split('\n').length;
}

/** Where the first top-level object ends, in text whose strings are blanked. Undefined if it never does. */
function endOfObject(structure: string): number | undefined {
  let depth = 0;
  for (const { 0: brace, index } of structure.matchAll(/[{}]/g)) {
    depth += brace === '{' ? 1 : -1;
    if (depth === 0) return index + 1;
  }
  return undefined;
}

function whyNotJson(text: string, error: Error): string {
  if (text.trim() === '') return 'it is empty. The scan that wrote it may have failed';
  const lines = text.split('\n');
  const fence = lines.findIndex(isCodeFence);
  if (fence >= 0) return `line ${fence + 1} is a Markdown code fence. Delete the fences and any text outside them`;
  if (/^\s*<(\?xml|testsuites)/.test(text)) return 'it is XML, as `--format junit` writes';
  if (lines.some((line) => line.startsWith('Hierwatch audit of '))) return 'it is the text format';

  const start = text.search(/^\s*\{/m);
  if (start < 0) return 'it holds no JSON object';
  const structure = text.replace(JSON_STRING, (string) => ' '.repeat(string.length));
  const odd = firstOddCharacter(structure.slice(start));
  const end = endOfObject(structure);
  if (text.slice(0, start).trim() !== '') {
    return `there is other text before the JSON, which starts on line ${lineAt(text, text.indexOf('{', start))}. Delete it`;
  }
  if (odd && (end !== undefined || start + odd.index < text.lastIndexOf('\n'))) {
    return `line ${lineAt(text, start + odd.index)} has ${odd.description}`;
  }
  if (end === undefined) return 'it ends in the middle of the JSON, so it was cut off';
  if (text.slice(end).trim() !== '') {
    return `there is more text after the JSON, which ends on line ${lineAt(text, end)}. Keep one report, and nothing else`;
  }
  const openQuote = structure.indexOf('"');
  if (openQuote >= 0)
    return `line ${lineAt(text, openQuote)} has a quote that is not closed. A terminal or mail program may have broken a long line`;
  const bareWord = /(?<![\w.])(?!(true|false|null)\b)[A-Za-z]\w{0,30}/.exec(structure);
  if (bareWord)
    return `line ${lineAt(text, bareWord.index)} has ${bareWord[0]} without quotes, which JSON does not allow`;
  const lastComma = text.replace(JSON_STRING, (string) => '"'.repeat(string.length)).search(/,\s*[\]}]/);
  if (lastComma >= 0) return `line ${lineAt(text, lastComma)} has a comma after the last item. Delete it`;
  const position = /at position (\d+)/.exec(error.message)?.[1];
  return position ? `line ${lineAt(text, Number(position))} is not valid JSON` : 'it is not valid JSON';
}

function whyNotAReport(content: unknown, issue: { path: PropertyKey[]; message: string } | undefined): string {
  if (typeof content !== 'object' || content === null || Array.isArray(content)) return 'it is JSON, but not an object';
  if ('runs' in content) return 'it is SARIF';
  if ('changes' in content) return 'it is the output of `tmpfiles plan`';
  if (!('schemaVersion' in content)) return 'it is other JSON, with no "schemaVersion" field';
  return `its field ${issue?.path.join('.')} is wrong (${issue?.message})`;
}

/** `file` may be "-", for standard input. */
export function readReport(file: string): ScanReport {
  const text = readSmallTextFile(file === '-' ? '/dev/stdin' : file, REPORT_LIMITS.decompressedBytes);
  const notAScan = `${file === '-' ? 'Standard input' : file} is not the output of \`scan --format json\``;
  let content: unknown;
  try {
    content = JSON.parse(text);
  } catch (cause) {
    throw new Error(`${notAScan}: ${whyNotJson(text, cause as Error)}.`, { cause });
  }
  const { data, error } = scanReportSchema.safeParse(content);
  if (data) return data;
  throw new Error(`${notAScan}: ${whyNotAReport(content, error.issues[0])}.`);
}
