import { closeSync } from 'node:fs';

const AF_UNIX = 1;
const SOCK_DGRAM = 2;
const MSG_DONTWAIT = 0x40;
const READY = 'READY=1';

/** For systemd's Type=notify. Node.js has no Unix datagram sockets, so this calls the C library. */
export async function notifyReady(): Promise<void> {
  const { NOTIFY_SOCKET: path } = process.env;
  if (!path) return;
  const libc = (await import('koffi')).default.load('libc.so.6');
  // A leading @ means an abstract address.
  const address = Buffer.concat([Buffer.from([AF_UNIX, 0]), Buffer.from(path.replace(/^@/, '\0'))]);
  const socket: number = libc.func('int socket(int, int, int)')(AF_UNIX, SOCK_DGRAM, 0);
  const sendto = libc.func('long sendto(int, const char *, size_t, int, const void *, uint32_t)');
  const sent: number = sendto(socket, READY, READY.length, MSG_DONTWAIT, address, address.length);
  if (socket >= 0) closeSync(socket);
  if (sent < 0) throw new Error(`${path} takes no message`);
}
