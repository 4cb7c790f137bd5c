import { generateKeyPairSync } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import Provider from 'oidc-provider';

export const CLIENT = { id: 'hierwatch', secret: 'a secret: with +odd% characters' };

const KEY = generateKeyPairSync('rsa', { modulusLength: 2048 }).privateKey.export({ format: 'jwk' });
// The package's own pages load a remote font.
const LOGIN_PAGE = `<!doctype html><html lang="en"><title>Provider</title><link rel="icon" href="data:,">
<form method="post"><label>Subject <input name="subject"></label><button>Log in</button></form>`;

/** A real provider on a free loopback port. `people` maps subjects to claims; anyone else is denied. */
export async function startProvider(people: Record<string, object>) {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const issuer = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;

  function serve(redirectUri: string, onTokenRequest = (_request: IncomingMessage) => {}) {
    const provider = new Provider(issuer, {
      clients: [{ client_id: CLIENT.id, client_secret: CLIENT.secret, redirect_uris: [redirectUri] }],
      jwks: { keys: [KEY] },
      cookies: { keys: ['test'] },
      claims: { openid: ['sub'], profile: ['preferred_username', 'groups', 'hasgroups'], email: ['email'] },
      features: { devInteractions: { enabled: false } },
      pkce: { required: () => true },
      ttl: { AccessToken: 600, Grant: 600, IdToken: 600, Interaction: 600, Session: 600 },
      findAccount: (_, sub) => ({ accountId: sub, claims: () => ({ sub, ...people[sub] }) }),
    });

    async function logIn(accountId: string) {
      if (!people[accountId]) return { error: 'access_denied' };
      const grant = new provider.Grant({ accountId, clientId: CLIENT.id });
      grant.addOIDCScope('openid profile email');
      return { login: { accountId }, consent: { grantId: await grant.save() } };
    }

    const protocol = provider.callback();
    server.on('request', async (request, response) => {
      if (request.url === '/token') onTokenRequest(request);
      if (!request.url?.startsWith('/interaction/')) return protocol(request, response);
      if (request.method === 'GET') return response.setHeader('content-type', 'text/html').end(LOGIN_PAGE);
      const subject = new URLSearchParams(await text(request)).get('subject') ?? '';
      await provider.interactionFinished(request, response, await logIn(subject));
    });
  }

  /** Logs in as a browser would, and returns the URL that it is sent back to. */
  async function visit(start: string | URL, subject: string) {
    const jar = new Map<string, string>();
    let url = new URL(start);
    while (url.origin === issuer) {
      const form = url.pathname.startsWith('/interaction/') && {
        method: 'POST',
        body: new URLSearchParams({ subject }),
      };
      const response = await fetch(url, {
        redirect: 'manual',
        headers: { cookie: [...jar.values()].join('; ') },
        ...form,
      });
      for (const cookie of response.headers.getSetCookie())
        jar.set(cookie.replace(/=.*/, ''), cookie.replace(/;.*/, ''));
      const location = response.headers.get('location');
      if (!location) throw new Error(`The provider answered ${response.status}: ${await response.text()}`);
      url = new URL(location, url);
    }
    return url;
  }

  function stop() {
    server.close();
    server.closeAllConnections();
  }

  return { issuer, serve, visit, stop };
}
