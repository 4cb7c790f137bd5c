import { contentHash } from '../content-hash.ts';

/** In characters. An entry of a PostgreSQL index holds 2,700 bytes, and a path may have 133,000. */
export const KEY_PREFIX_LENGTH = 200;

export function keyPrefix(text: string): string {
  if (text.length <= KEY_PREFIX_LENGTH) return text;
  return Array.from(text.slice(0, 2 * KEY_PREFIX_LENGTH))
    .slice(0, KEY_PREFIX_LENGTH)
    .join('');
}

/** Stands for a text in an index: the text itself, or its start and a hash. Keys sort as the starts of their texts do. */
export function boundedKey(text: string): string {
  const prefix = keyPrefix(text);
  return prefix === text ? text : prefix + contentHash(text);
}
