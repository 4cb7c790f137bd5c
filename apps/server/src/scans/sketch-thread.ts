// The entry point of the thread that unpacks and sketches ordinary reports, which is a third of the work on them.
import { parentPort } from 'node:worker_threads';
import { gunzipSync } from 'node:zlib';
import { upTo } from './gzip-options.ts';
import { type Sketch, sketchOf } from './sketch.ts';

export interface Packed {
  gzip: Uint8Array;
  size: number;
}

/** Nothing after any failure. The asker then does the same itself, and names the cause. */
function answer({ gzip, size }: Packed): Sketch | undefined {
  try {
    return sketchOf(gunzipSync(gzip, upTo(size)));
  } catch {
    return undefined;
  }
}

parentPort?.on('message', (packed: Packed) => parentPort?.postMessage(answer(packed)));
