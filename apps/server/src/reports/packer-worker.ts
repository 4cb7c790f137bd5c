import { parentPort } from 'node:worker_threads';
import { packingHere } from './packer.ts';

const pack = packingHere();
parentPort?.on('message', (bytes: Uint8Array) => {
  const packed = pack(bytes);
  parentPort?.postMessage(packed, [packed.content.buffer]);
});
