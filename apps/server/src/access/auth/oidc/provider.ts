import type { OidcFailure } from '@hierwatch/contracts';
import * as client from 'openid-client';
import { dispatcherFor, loadUndici } from '../../../platform/http/outbound.ts';
import { needsAllowHttp } from '../../../platform/http/urls.ts';
import { type Claims, claimAt } from './claims.ts';
import type { OidcSettings } from './settings.ts';

const TIMEOUT_SECONDS = 10;

/** The reason is for the visitor, and the cause for the log. */
export class OidcError extends Error {
  readonly reason: OidcFailure;

  constructor(reason: OidcFailure, cause?: unknown) {
    super(reason, { cause });
    this.reason = reason;
  }
}

/** What ties the provider's answer to the browser that asked. */
export interface Attempt {
  state: string;
  nonce: string;
  verifier: string;
  redirectUri: string;
}

/** It offers Basic, but refuses the encoding of it that the standard demands. */
const GOOGLE = 'https://accounts.google.com';

/** Unless the settings choose, Basic is used wherever it works, since it is the standard's default. */
function authentication({ clientSecret: secret, clientAuth }: OidcSettings): client.ClientAuth {
  if (secret === undefined) return client.None();
  return (server, ...request) => {
    const offered = server.token_endpoint_auth_methods_supported?.includes('client_secret_basic') ?? true;
    const basic = clientAuth ? clientAuth === 'client_secret_basic' : offered && server.issuer !== GOOGLE;
    return (basic ? client.ClientSecretBasic : client.ClientSecretPost)(secret)(server, ...request);
  };
}

async function fetchThroughProxy(url: string, options: client.CustomFetchOptions): Promise<Response> {
  const [{ fetch }, dispatcher] = await Promise.all([loadUndici(), dispatcherFor(url)]);
  try {
    const answer = await fetch(url, { ...options, dispatcher } as Parameters<typeof fetch>[1]);
    const body = await answer.arrayBuffer();
    // The library takes only Node's own Response.
    return new Response(body.byteLength > 0 ? body : null, { status: answer.status, headers: [...answer.headers] });
  } finally {
    await dispatcher.destroy();
  }
}

function reasonFor(error: unknown): OidcFailure {
  if (error instanceof client.AuthorizationResponseError && error.error === 'access_denied') return 'denied';
  const unanswered =
    (error instanceof TypeError && error.message === 'fetch failed') ||
    (error instanceof client.ClientError && error.code === 'OAUTH_TIMEOUT') ||
    (error instanceof Error && error.cause instanceof Response && error.cause.status >= 500);
  return unanswered ? 'unavailable' : 'failed';
}

function explain(error: unknown): never {
  throw new OidcError(reasonFor(error), error);
}

/** Nothing is asked of the provider until somebody signs in, so the server starts without it. */
export class Provider {
  readonly #settings: OidcSettings;
  #latest: client.Configuration | undefined;

  constructor(settings: OidcSettings) {
    this.#settings = settings;
  }

  async #discover(): Promise<client.Configuration> {
    const { issuer, clientId } = this.#settings;
    const execute = [
      client.enableNonRepudiationChecks,
      ...(issuer.startsWith('http:') ? [client.allowInsecureRequests] : []),
    ];
    const found = await client.discovery(new URL(issuer), clientId, undefined, authentication(this.#settings), {
      [client.customFetch]: fetchThroughProxy,
      execute,
      timeout: TIMEOUT_SECONDS,
    });
    const { authorization_endpoint, token_endpoint, userinfo_endpoint, jwks_uri } = found.serverMetadata();
    const exposed = [authorization_endpoint, token_endpoint, userinfo_endpoint, jwks_uri].find(
      (url) => url && needsAllowHttp(new URL(url).href),
    );
    if (exposed) throw new Error(`${exposed} is plain HTTP beyond loopback`);
    this.#latest = found;
    return found;
  }

  /** Asks the provider each time, so that nobody is sent to one that is down. */
  async begin(redirectUri: string): Promise<{ url: URL; attempt: Attempt }> {
    const attempt = {
      state: client.randomState(),
      nonce: client.randomNonce(),
      verifier: client.randomPKCECodeVerifier(),
      redirectUri,
    };
    const parameters = {
      redirect_uri: redirectUri,
      scope: this.#settings.scopes.join(' '),
      state: attempt.state,
      nonce: attempt.nonce,
      code_challenge: await client.calculatePKCECodeChallenge(attempt.verifier),
      code_challenge_method: 'S256',
    };
    const url = await this.#discover()
      .then((found) => client.buildAuthorizationUrl(found, parameters))
      .catch(explain);
    return { url, attempt };
  }

  /** `search` is the query string that the browser came back with. */
  finish(attempt: Attempt, search: string): Promise<Claims> {
    return this.#redeem(attempt, search).catch(explain);
  }

  async #redeem({ state, nonce, verifier, redirectUri }: Attempt, search: string): Promise<Claims> {
    const configuration = this.#latest ?? (await this.#discover());
    const checks = { expectedState: state, expectedNonce: nonce, pkceCodeVerifier: verifier };
    const tokens = await client.authorizationCodeGrant(configuration, new URL(redirectUri + search), checks);
    const claims = tokens.claims();
    if (!claims) throw new Error('the provider gave no ID token');
    const complete =
      claimAt(claims, this.#settings.groupsClaim) !== undefined && (claims.preferred_username || claims.email);
    if (complete || !configuration.serverMetadata().userinfo_endpoint) return claims;
    return { ...(await client.fetchUserInfo(configuration, tokens.access_token, claims.sub)), ...claims };
  }
}
