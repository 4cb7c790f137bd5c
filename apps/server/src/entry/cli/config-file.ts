import { readFileSync } from 'node:fs';
import { decodeTextFile } from '@hierwatch/contracts';
import { parse, TomlError } from 'smol-toml';
import { codeOf, messageOf } from '../../platform/errors.ts';

export function readConfigFile(file: string, { required }: { required: boolean }): Record<string, unknown> {
  try {
    return parse(decodeTextFile(readFileSync(file)));
  } catch (error) {
    if (!required && codeOf(error) === 'ENOENT') return {};
    // Its message goes on to quote the lines around, which may hold a password.
    if (error instanceof TomlError) {
      throw new Error(
        `cannot read ${file}: ${error.message.split('\n')[0]} (line ${error.line}, column ${error.column})`,
      );
    }
    throw new Error(`cannot read ${file}: ${messageOf(error)}`, { cause: error });
  }
}
