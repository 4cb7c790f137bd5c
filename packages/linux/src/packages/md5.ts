// MD5 (RFC 1321), for hosts in FIPS mode. Their OpenSSL refuses it, and dpkg records no other digest.
import type { Bytes } from '@hierwatch/contracts';

const BLOCK = 64;
const SHIFTS = [7, 12, 17, 22, 5, 9, 14, 20, 4, 11, 16, 23, 6, 10, 15, 21];

function addBlock(state: Int32Array, sines: Int32Array, bytes: Buffer, offset: number): void {
  let [a = 0, b = 0, c = 0, d = 0] = state;
  for (let step = 0; step < 64; step += 1) {
    const round = step >> 4;
    let mixed: number;
    if (round === 0) mixed = (b & c) | (~b & d);
    else if (round === 1) mixed = (d & b) | (~d & c);
    else if (round === 2) mixed = b ^ c ^ d;
    else mixed = c ^ (b | ~d);
    const word = (round === 0 ? step : round === 1 ? 5 * step + 1 : round === 2 ? 3 * step + 5 : 7 * step) & 15;
    const sum = (a + mixed + (sines[step] as number) + bytes.readInt32LE(offset + 4 * word)) | 0;
    const shift = SHIFTS[4 * round + (step & 3)] as number;
    a = d;
    d = c;
    c = b;
    b = (b + ((sum << shift) | (sum >>> (32 - shift)))) | 0;
  }
  for (const [index, value] of [a, b, c, d].entries()) state[index] = (state[index] as number) + value;
}

export function md5(chunks: Iterable<Bytes>): string {
  const state = Int32Array.of(0x67452301, 0xefcdab89, 0x98badcfe, 0x10325476);
  const sines = Int32Array.from({ length: 64 }, (_, step) => Math.floor(Math.abs(Math.sin(step + 1)) * 2 ** 32));
  let rest = '';
  const add = (text: Bytes): void => {
    const bytes = Buffer.from(rest + text, 'latin1');
    let offset = 0;
    for (; offset + BLOCK <= bytes.length; offset += BLOCK) addBlock(state, sines, bytes, offset);
    rest = bytes.toString('latin1', offset);
  };
  let length = 0;
  for (const chunk of chunks) {
    length += chunk.length;
    add(chunk);
  }
  const bitCount = Buffer.alloc(8);
  bitCount.writeBigUInt64LE(BigInt(length) * 8n);
  add(`\x80${'\0'.repeat((2 * BLOCK - 9 - rest.length) % BLOCK)}${bitCount.toString('latin1')}`);
  return Buffer.from(state.buffer).toString('hex');
}
