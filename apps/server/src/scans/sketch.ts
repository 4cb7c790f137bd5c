// What can be told of a report without parsing its lists. It loads no schema, so that a thread can do it cheaply.
import manifest from '../../package.json' with { type: 'json' };
import { contentHash } from '../content-hash.ts';
import { type Outline, outline } from './json-outline.ts';

export const LISTS = { rules: true, gaps: true, skipped: true, exempted: true, findings: true } as const;

export interface Sketch {
  /** The report's members, with a stand-in for each list and object. */
  members: Record<string, unknown>;
  host: Uint8Array;
  /** Its place in the report's bytes. */
  tmpfiles: [start: number, end: number] | undefined;
  /** The lists and objects that no schema knows. */
  others: Uint8Array[];
  digest: string;
  tmpfilesHash: string | undefined;
}

const utf8 = new TextDecoder('utf-8', { fatal: true });

/** Throws, without saying why, for a report that is not of the usual shape. */
export function sketchOf(bytes: Buffer): Sketch {
  const { frame, pieces } = outline(bytes) as Outline;
  const members = JSON.parse(utf8.decode(frame)) as Record<string, unknown>;
  const pieceOf = (name: string): Buffer | undefined =>
    Array.isArray(members[name]) ? pieces[members[name][0]] : undefined;
  const spanOf = ({ byteOffset, length }: Buffer): Sketch['tmpfiles'] => {
    const start = byteOffset - bytes.byteOffset;
    return [start, start + length];
  };
  const lists = Object.keys(LISTS).map((name) => pieceOf(name) as Buffer);
  const [host, view] = [pieceOf('host'), pieceOf('tmpfiles')];
  return {
    members,
    // Copies, or the whole report would go with them to another thread.
    host: new Uint8Array(host as Buffer),
    tmpfiles: view && spanOf(view),
    others: pieces.filter((piece) => ![...lists, host, view].includes(piece)).map((piece) => new Uint8Array(piece)),
    // Of one JSON array. It has the version, since a later one may keep fields that this one drops.
    digest: contentHash(`["${manifest.version}",${members.complete}`, ...lists.flatMap((list) => [',', list]), ']'),
    tmpfilesHash: view && contentHash(view),
  };
}
