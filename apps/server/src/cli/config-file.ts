import { readFileSync } from 'node:fs';
import { parse } from 'smol-toml';
import { codeOf, messageOf } from '../errors.ts';

function decode(bytes: Buffer): string {
  try {
    // This drops a byte order mark.
    const text = new TextDecoder('utf-8', { fatal: true }).decode(bytes);
    if (!text.includes('\0')) return text;
  } catch {
    // Reported below, as is UTF-16 without a byte order mark.
  }
  throw new Error('it is not UTF-8 text; it may be saved as UTF-16 or Latin-1');
}

export function readConfigFile(file: string, { required }: { required: boolean }): Record<string, unknown> {
  try {
    return parse(decode(readFileSync(file)));
  } catch (error) {
    if (!required && codeOf(error) === 'ENOENT') return {};
    throw new Error(`cannot read ${file}: ${messageOf(error)}`, { cause: error });
  }
}
