import { createHash, timingSafeEqual } from 'node:crypto';
import { chmodSync, lstatSync, mkdirSync, statSync, unlinkSync } from 'node:fs';
import { connect } from 'node:net';
import { dirname } from 'node:path';
import type { FastifyInstance } from 'fastify';
import type { ListenAddress } from '../config/agent-config.ts';
import { readToken } from '../delivery/token.ts';
import { describeError, hasErrorCode } from '../errors.ts';
import { refuse } from './api.ts';

const MIN_TOKEN_LENGTH = 16;

function isStale(path: string): Promise<boolean> {
  return new Promise((resolve, reject) => {
    const probe = connect(path, () => {
      probe.destroy();
      resolve(false);
    });
    probe.on('error', (error) => (hasErrorCode(error, 'ECONNREFUSED') ? resolve(true) : reject(error)));
  });
}

export async function listenOnSocket(api: FastifyInstance, path: string): Promise<void> {
  // The socket gets its mode from the umask as it is made, so it is never open to others.
  const umask = process.umask(0o077);
  try {
    mkdirSync(dirname(path), { recursive: true });
    const existing = lstatSync(path, { throwIfNoEntry: false });
    if (existing && !existing.isSocket()) throw new Error('something that is not a socket has that name');
    if (existing && !(await isStale(path))) throw new Error('another process listens there; give another --socket');
    if (existing) unlinkSync(path);
    await api.listen({ path });
    chmodSync(path, 0o600);
  } catch (cause) {
    throw new Error(`Cannot listen on ${path}: ${describeError(cause)}.`, { cause });
  } finally {
    process.umask(umask);
  }
}

export function readListenToken(tokenFile: string | undefined): string {
  if (tokenFile === undefined) {
    throw new Error('"listen" needs "listen-token-file", since whoever reaches the port could read the findings.');
  }
  // Opening a FIFO would block the whole daemon.
  if (statSync(tokenFile, { throwIfNoEntry: false })?.isFIFO()) throw new Error(`${tokenFile} is not a regular file.`);
  const token = readToken({ tokenFile });
  if (token.length >= MIN_TOKEN_LENGTH) return token;
  throw new Error(
    `The token in ${tokenFile} has fewer than ${MIN_TOKEN_LENGTH} characters. \`openssl rand -hex 32\` makes one.`,
  );
}

/** Digests are compared, so that timing reveals neither the token's content nor its length. */
export function requireToken(api: FastifyInstance, currentToken: () => string): void {
  const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
  api.addHook('onRequest', async (request, reply) => {
    const given = /^Bearer +(\S+)$/i.exec(request.headers.authorization ?? '')?.[1];
    if (given !== undefined && timingSafeEqual(digest(given), digest(currentToken()))) return;
    return refuse(reply.header('www-authenticate', 'Bearer'), 401, 'Send the token as "Authorization: Bearer TOKEN".');
  });
}

/** Returns the URL that it listens on. */
export async function listenOnTcp(api: FastifyInstance, { host, port }: ListenAddress): Promise<string> {
  try {
    return await api.listen({ host, port });
  } catch (cause) {
    throw new Error(`Cannot listen on ${host}, port ${port}: ${describeError(cause)}.`, { cause });
  }
}
