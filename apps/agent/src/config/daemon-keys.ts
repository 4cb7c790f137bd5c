// The keys that only the daemon reads.
import { isIP } from 'node:net';
import { choice, duration, type Reader, type Rows, text, wrongValue } from './readers.ts';

export interface ListenAddress {
  host: string;
  port: number;
}

export interface DaemonConfig {
  intervalSeconds?: number;
  jitterSeconds?: number;
  checkInSeconds?: number;
  scanTimeoutSeconds?: number;
  scanPriority?: 'idle' | 'normal';
  enrolTokenFile?: string;
  socket?: string;
  listen?: ListenAddress;
  listenTokenFile?: string;
}

const listenAddress: Reader<ListenAddress> = (value, at) => {
  const [, ipv6, ipv4, port] = /^(?:\[(.+)\]|([^:]+)):(\d{1,5})$/.exec(text(value, at)) ?? [];
  const host = ipv6 ?? ipv4 ?? '';
  if (isIP(host) === (ipv6 ? 6 : 4) && Number(port) <= 65_535) return { host, port: Number(port) };
  throw wrongValue(value, at, 'an IP address and a port, such as "127.0.0.1:9478" or "[::]:9478"');
};

export function daemonKeys(localPath: Reader<string>): Rows<DaemonConfig> {
  return {
    intervalSeconds: ['interval', duration('1s', '7d')],
    jitterSeconds: ['jitter', duration('0s', '1d')],
    checkInSeconds: ['check-in-interval', duration('1s', '1h')],
    scanTimeoutSeconds: ['scan-timeout', duration('1s', '7d')],
    scanPriority: ['scan-priority', choice(['idle', 'normal'])],
    enrolTokenFile: ['enrol-token-file', localPath],
    socket: ['socket', localPath],
    listen: ['listen', listenAddress],
    listenTokenFile: ['listen-token-file', localPath],
  };
}
