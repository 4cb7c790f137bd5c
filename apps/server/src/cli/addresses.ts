import { isIPv6 } from 'node:net';
import type { Settings } from './settings.ts';

export function httpUrl(host: string, port: number): string {
  return `http://${isIPv6(host) ? `[${host}]` : host}:${port}`;
}

/** Where a browser finds the server. */
export function browserUrl({ publicUrl, host, port }: Settings): string {
  return publicUrl ?? httpUrl(host === '0.0.0.0' || host === '::' ? '127.0.0.1' : host, port);
}
