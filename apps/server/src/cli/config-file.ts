import { readFileSync } from 'node:fs';
import { decodeTextFile } from '@hierwatch/contracts';
import { parse } from 'smol-toml';
import { codeOf, messageOf } from '../errors.ts';

export function readConfigFile(file: string, { required }: { required: boolean }): Record<string, unknown> {
  try {
    return parse(decodeTextFile(readFileSync(file)));
  } catch (error) {
    if (!required && codeOf(error) === 'ENOENT') return {};
    throw new Error(`cannot read ${file}: ${messageOf(error)}`, { cause: error });
  }
}
