import { closeSync } from 'node:fs';
import { libc } from './syscalls.ts';

const AF_UNIX = 1;
const SOCK_DGRAM = 2;
const MSG_DONTWAIT = 0x40;

/** Sends one datagram to a Unix socket, which Node.js cannot. A leading @ means an abstract address. */
export function sendDatagram(socketPath: string, text: string): boolean {
  const address = Buffer.concat([Buffer.from([AF_UNIX, 0]), Buffer.from(socketPath.replace(/^@/, '\0'))]);
  const socket: number = libc.func('int socket(int, int, int)')(AF_UNIX, SOCK_DGRAM, 0);
  if (socket < 0) return false;
  const sendto = libc.func('long sendto(int, const char *, size_t, int, const void *, uint32_t)');
  const sent: number = sendto(socket, text, Buffer.byteLength(text), MSG_DONTWAIT, address, address.length);
  closeSync(socket);
  return sent >= 0;
}
