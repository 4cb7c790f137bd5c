import { readSmallTextFile } from '../text-file.ts';

const MAX_TOKEN_FILE_BYTES = 4096;

export function readToken({ token, tokenFile }: { token?: string; tokenFile?: string }): string {
  const text = tokenFile === undefined ? token : readSmallTextFile(tokenFile, MAX_TOKEN_FILE_BYTES);
  if (text === undefined) {
    throw new Error(
      'Give --token or --token-file. On the server, `hierwatch-server token create --role enrol` makes one.',
    );
  }
  const trimmed = text.trim();
  const origin = tokenFile === undefined ? 'The token' : `The token file ${tokenFile}`;
  if (trimmed === '') throw new Error(`${origin} is empty.`);
  if (!/^[!-~]+$/.test(trimmed)) throw new Error(`${origin} must be one word of ASCII characters, and nothing else.`);
  return trimmed;
}
