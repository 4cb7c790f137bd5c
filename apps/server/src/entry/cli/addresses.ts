import { isIPv6 } from 'node:net';
import type { Settings } from './settings.ts';

export function listeningUrl({ host, port, tlsCert }: Settings): string {
  return `${tlsCert ? 'https' : 'http'}://${isIPv6(host) ? `[${host}]` : host}:${port}`;
}

/** Where a browser finds the server. */
export function browserUrl(settings: Settings): string {
  const { publicUrl, host } = settings;
  return publicUrl ?? listeningUrl({ ...settings, host: host === '0.0.0.0' || host === '::' ? '127.0.0.1' : host });
}
