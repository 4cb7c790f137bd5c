import { createHash } from 'node:crypto';
import type { Bytes } from '@hierwatch/contracts';
import type { InvalidLine, Source } from '../line.ts';

const UTF8_BOM = '\xef\xbb\xbf';
const BOM_MESSAGE = 'The file starts with a UTF-8 byte order mark (BOM), which systemd takes for part of the line.';

function wideEncodingOf(content: Bytes): string | undefined {
  if (/^(?:\xff\xfe\0\0|\0\0\xfe\xff)/.test(content)) return 'UTF-32';
  return /^(?:\xff\xfe|\xfe\xff|(?:[^\0]\0){4}|(?:\0[^\0]){4})/.test(content) ? 'UTF-16' : undefined;
}

/** The part of a line that cannot hold a secret. Only this is shown or hashed, since a hashed secret can be brute-forced. */
function publicPart(text: Bytes): Bytes {
  const head = /^\S{1,8}[ \t]+["']?[/%][^ \t]*/.exec(text)?.[0] ?? '';
  return /^[dDevqQpLcbCxXrRzZmhHaA]/.test(head) ? text : head;
}

/** Describes the rejected lines of one file. */
export class InvalidLines {
  private readonly wideEncoding: string | undefined;
  private readonly occurrences = new Map<string, number>();

  constructor(content: Bytes) {
    this.wideEncoding = wideEncodingOf(content);
  }

  describe(text: Bytes, source: Source, cause: Bytes): InvalidLine {
    if (this.wideEncoding) {
      // systemd ends a line at each NUL, and rejects every piece. It is one fault, so they share a fingerprint.
      const message = `The file is saved as ${this.wideEncoding}, but systemd reads only UTF-8.`;
      return { source, message, text: '', fingerprint: this.wideEncoding.toLowerCase() };
    }
    const message = source.line === 1 && text.startsWith(UTF8_BOM) ? BOM_MESSAGE : cause;
    // The message stays out of the hash, so that rewording one does not reopen findings.
    const hash = createHash('sha256').update(publicPart(text), 'latin1').digest('hex').slice(0, 16);
    const occurrence = (this.occurrences.get(hash) ?? 0) + 1;
    this.occurrences.set(hash, occurrence);
    const shown = publicPart(text);
    return {
      source,
      message,
      text: shown && shown !== text ? `${shown} ...` : shown,
      fingerprint: occurrence === 1 ? hash : `${hash}-${occurrence}`,
    };
  }
}
