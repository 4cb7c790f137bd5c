// Hashing and compressing are a third of a large report's work, so they have a thread of their own.
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { brotliCompressSync, constants } from 'node:zlib';
import { bundledScript } from '../threads.ts';
import { ReusedBuffer } from './reused-buffer.ts';

const WORKER_FILE = bundledScript('packer-worker');
/** Twice as fast as gzip's cheapest level, and a third smaller. */
const QUICK = { params: { [constants.BROTLI_PARAM_QUALITY]: 1 } };

export interface Packed {
  content: Uint8Array<ArrayBuffer>;
  /** Of all that has been packed so far. */
  sha256: string;
}

export interface Packer {
  /** One call at a time. It is done with `bytes` as soon as it returns. */
  pack(bytes: Uint8Array): Promise<Packed>;
  close(): Promise<unknown>;
}

export function packingHere(): (bytes: Uint8Array) => Packed {
  const hash = createHash('sha256');
  return (bytes) => ({
    content: new Uint8Array(brotliCompressSync(bytes, QUICK)),
    sha256: hash.update(bytes).copy().digest('hex'),
  });
}

export function startPacker(): Packer {
  if (!WORKER_FILE) {
    const pack = packingHere();
    return { pack: async (bytes) => pack(bytes), close: async () => undefined };
  }
  const worker = new Worker(WORKER_FILE, { resourceLimits: { maxYoungGenerationSizeMb: 1 } });
  const shared = new ReusedBuffer(SharedArrayBuffer);
  let failure: unknown;
  worker.on('error', (error) => {
    failure = error;
  });
  return {
    async pack(bytes): Promise<Packed> {
      if (failure) throw failure;
      const copy = shared.take(bytes.length);
      copy.set(bytes);
      worker.postMessage(copy);
      return (await once(worker, 'message'))[0] as Packed;
    },
    close: () => worker.terminate(),
  };
}
