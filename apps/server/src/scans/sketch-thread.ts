// The entry point of the thread that unpacks and sketches ordinary reports, which is a third of the work on them.
import { parentPort } from 'node:worker_threads';
import { gunzipSync } from 'node:zlib';
import { type Sketch, sketchOf } from './sketch.ts';

export interface Packed {
  gzip: Uint8Array;
  size: number;
}

/** Nothing after any failure. The asker then does the same itself, and names the cause. */
export type Sketched = { json: Uint8Array<ArrayBuffer>; sketch: Sketch } | undefined;

function answer({ gzip, size }: Packed): Sketched {
  try {
    const json = gunzipSync(gzip, { maxOutputLength: size, chunkSize: size + 64 });
    // A small buffer shares its memory with others, and cannot be handed over.
    return { json: json.length < Buffer.poolSize ? new Uint8Array(json) : json, sketch: sketchOf(json) };
  } catch {
    return undefined;
  }
}

parentPort?.on('message', (packed: Packed) => {
  const sketched = answer(packed);
  parentPort?.postMessage(sketched, sketched ? [sketched.json.buffer] : []);
});
