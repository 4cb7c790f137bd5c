// A FUSE filesystem with one world-writable file, `open`, served on descriptor 3.
// Arguments: `serve` or `hang`, and a file that gets the calling thread's id for each request.
import { appendFileSync, readSync, writeSync } from 'node:fs';

const [, , behaviour, log] = process.argv;
const DEVICE = 3;
const [LOOKUP, FORGET, GETATTR, INIT, OPENDIR, READDIR, RELEASEDIR, INTERRUPT, BATCH_FORGET] = [
  1, 2, 3, 26, 27, 28, 29, 36, 42,
];
const [ENOENT, ENOSYS] = [2, 38];
const [ROOT, FILE] = [1, 2];

/** A structure of `size` bytes, from 32-bit values by offset. */
function struct(size, values = {}) {
  const bytes = Buffer.alloc(size);
  for (const [offset, value] of Object.entries(values)) bytes.writeUInt32LE(value, Number(offset));
  return bytes;
}

const attributes = (node) => struct(88, { 0: node, 60: node === ROOT ? 0o40755 : 0o100666, 64: 1 });

function answer(opcode, node, body) {
  if (opcode === INIT) return [struct(64, { 0: 7, 4: 31, 20: 4096 })];
  if (opcode === GETATTR) return [struct(16), attributes(node)];
  if (opcode === LOOKUP) return body.toString() === 'open\0' ? [struct(40, { 0: FILE }), attributes(FILE)] : ENOENT;
  if (opcode === OPENDIR) return [struct(16)];
  if (opcode === RELEASEDIR) return [];
  if (opcode !== READDIR) return ENOSYS;
  return body.readUInt32LE(8) > 0 ? [] : [struct(24, { 0: FILE, 8: 1, 16: 4, 20: 8 }), Buffer.from('open\0\0\0\0')];
}

const request = Buffer.alloc(1 << 17);
for (;;) {
  const length = readSync(DEVICE, request);
  const opcode = request.readUInt32LE(4);
  if ([FORGET, BATCH_FORGET, INTERRUPT].includes(opcode)) continue;
  if (opcode !== INIT) appendFileSync(log, `${request.readUInt32LE(32)}\n`);
  // A request that was read and never answered is the worst case: not even SIGKILL ends its caller.
  if (opcode !== INIT && behaviour === 'hang') continue;
  const result = answer(opcode, request.readUInt32LE(16), request.subarray(40, length));
  const reply = Buffer.concat([struct(16), ...(typeof result === 'number' ? [] : result)]);
  reply.writeUInt32LE(reply.length, 0);
  reply.writeInt32LE(typeof result === 'number' ? -result : 0, 4);
  request.copy(reply, 8, 8, 16);
  writeSync(DEVICE, reply);
}
