import { proxyFor } from '@hierwatch/contracts/proxy';
import type { Dispatcher } from 'undici';

/** Loaded on demand, for its size. In the bundle, a CommonJS package has only a default export. */
export async function loadUndici(): Promise<typeof import('undici').default> {
  return (await import('undici')).default;
}

/** For one call to another service: direct, or through the proxy that the environment names. Destroy it afterwards. */
export async function dispatcherFor(url: string | URL): Promise<Dispatcher> {
  const { Agent, ProxyAgent } = await loadUndici();
  const uri = proxyFor(url, process.env);
  return uri ? new ProxyAgent({ uri, proxyTunnel: new URL(url).protocol === 'https:' }) : new Agent();
}
