// Which proxy a request goes through, by the variables that curl reads. A separate entry point, since it needs Node.js.
import { BlockList, isIP } from 'node:net';

type Environment = Record<string, string | undefined>;

const LOOPBACK = /^(localhost|127(\.\d+){3}|::1)$/;

function isInRange(address: string, entry: string): boolean {
  const [network = '', bits] = entry.replace(/[[\]]/g, '').split('/');
  const version = isIP(address);
  const width = version === 4 ? 32 : 128;
  const prefix = bits === undefined ? width : Number(/^\d+$/.exec(bits)?.[0]);
  if (isIP(network) !== version || !(prefix <= width)) return false;
  const family = version === 4 ? 'ipv4' : 'ipv6';
  const range = new BlockList();
  range.addSubnet(network, prefix, family);
  return range.check(address, family);
}

function isExempt(host: string, port: string, noProxy: string): boolean {
  return noProxy
    .toLowerCase()
    .split(/[\s,]+/)
    .some((given) => {
      const [, entry = given, onlyPort = port] = /^([^:]+|\[.+\]):(\d+)$/.exec(given) ?? [];
      if (onlyPort !== port) return false;
      if (entry === '*') return true;
      if (isIP(host)) return isInRange(host, entry);
      const domain = entry.replace(/^\*?\.|\.$/g, '');
      return domain !== '' && (host === domain || host.endsWith(`.${domain}`));
    });
}

/** As for curl, an address without a scheme is an HTTP proxy, on port 1080 unless it names one. */
export function parseProxy(address: string): string | undefined {
  const url = URL.parse(address.includes('://') ? address : `http://${address}`);
  if (!url || !['http:', 'https:'].includes(url.protocol)) return undefined;
  if (address.includes('://')) return address;
  if (!/:\d+\/?$/.test(address)) url.port = '1080';
  return url.href;
}

/** Undefined for a direct connection, which loopback always gets. */
export function proxyFor(target: string | URL, environment: Environment): string | undefined {
  const { protocol, hostname, port } = new URL(target);
  const host = hostname.replace(/^\[|\]$|\.$/g, '');
  const firstSet = (...names: string[]): string | undefined =>
    names.flatMap((name) => [name, name.toUpperCase()]).find((name) => environment[name]);
  const name = firstSet(`${protocol.slice(0, -1)}_proxy`, 'all_proxy');
  const noProxy = environment[firstSet('no_proxy') ?? ''] ?? '';
  if (!name || LOOPBACK.test(host) || isExempt(host, port || (protocol === 'https:' ? '443' : '80'), noProxy))
    return undefined;
  const proxy = parseProxy(environment[name] ?? '');
  // The value is left out, since it may hold a password.
  if (!proxy) throw new Error(`${name} must name an HTTP proxy, such as http://proxy.example.org:3128.`);
  return proxy;
}
