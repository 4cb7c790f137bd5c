import { proxyFor } from '@hierwatch/contracts/proxy';
import type { Dispatcher } from 'undici';

/** For one call to another service: direct, or through the proxy that the environment names. Destroy it afterwards. */
export async function dispatcherFor(url: string | URL): Promise<Dispatcher> {
  const { Agent, ProxyAgent } = await import('undici');
  const uri = proxyFor(url, process.env);
  return uri ? new ProxyAgent({ uri, proxyTunnel: new URL(url).protocol === 'https:' }) : new Agent();
}
