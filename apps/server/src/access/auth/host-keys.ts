// Every call of every agent needs its host, so calls that come together share a query. Nothing is remembered: a key
// that is revoked fails at once, on every server.

import { AGENT_PROBLEM_TYPES, type HostReference } from '@hierwatch/contracts';
import type { FastifyRequest } from 'fastify';
import { recordChange } from '../../platform/audit-log/record.ts';
import { Batcher } from '../../platform/batcher.ts';
import type { Context } from '../../platform/context.ts';
import type { Database } from '../../platform/database/database.ts';
import { HttpError } from '../../platform/http/problem.ts';
import { type CallingHost, findCallingHosts } from './host-statements.ts';
import { hashSecret } from './secrets.ts';

const lookups = new WeakMap<Database, Batcher<string, CallingHost>>();

export function findHostByKey(database: Database, key: string): Promise<CallingHost | undefined> {
  const lookup =
    lookups.get(database) ?? new Batcher((keyHashes: string[]) => findCallingHosts(database.read, keyHashes));
  lookups.set(database, lookup);
  return lookup.add(hashSecret(key));
}

/** What a revoked key's hash is stored as. It admits nobody, but still tells whose key it was. */
export function revokedHash(keyHash: string): string {
  return `revoked ${keyHash}`;
}

export function revokedHostKey({ retiredAt }: { retiredAt?: Date | null } = {}): HttpError {
  const cause = retiredAt ? 'This host was retired, and its key revoked.' : 'This host’s key was revoked.';
  const advice =
    'If it is meant to report again, run `hierwatch-agent enrol --force --token-file FILE` on it, with an enrolment token.';
  return new HttpError(401, `${cause} ${advice}`, AGENT_PROBLEM_TYPES.unknownKey, { revoked: true });
}

export function unknownHostKey(): HttpError {
  const advice = 'Enrol the host again: give it a fresh enrolment token.';
  return new HttpError(
    401,
    `This server does not know the host key, as after a restore from a backup. ${advice}`,
    AGENT_PROBLEM_TYPES.unknownKey,
  );
}

const presentedKeys = new WeakMap<FastifyRequest, { keyHash: string; host: HostReference | undefined }>();

/** Whose key a request bore, even if it is revoked. */
export function presentedHost(request: FastifyRequest): HostReference | undefined {
  return presentedKeys.get(request)?.host;
}

/** The hash of the key that a request bore, if it is no host's. */
export function unknownKeyHash(request: FastifyRequest): string | undefined {
  const key = presentedKeys.get(request);
  return key?.host ? undefined : key?.keyHash;
}

/** The first use of a new key ends the old one. */
function finishRotation({ database, clock }: Context, { id, name }: HostReference, keyHash: string): Promise<void> {
  return database.write(async (queries) => {
    const data = { keyHash, nextKeyHash: null };
    const { count } = await queries.host.updateMany({ where: { id, nextKeyHash: keyHash }, data });
    const change = { actor: 'agent', action: 'host.rotate-key', subject: name, details: { hostId: id } };
    if (count > 0) await recordChange(queries, { at: clock(), ...change });
  });
}

export async function requireHostByKey(context: Context, request: FastifyRequest, key: string): Promise<CallingHost> {
  const { database } = context;
  const keyHash = hashSecret(key);
  let host = await findHostByKey(database, key);
  const other = host
    ? undefined
    : await database.read.host.findFirst({
        // The key itself is among them, since another call may just have finished the rotation.
        where: { OR: [{ nextKeyHash: keyHash }, { keyHash: { in: [keyHash, revokedHash(keyHash)] } }] },
        select: { id: true, name: true, keyRevokedAt: true, retiredAt: true },
      });
  if (other && !other.keyRevokedAt) {
    await finishRotation(context, other, keyHash);
    host = await findHostByKey(database, key);
  }
  presentedKeys.set(request, { keyHash, host: host ?? other ?? undefined });
  if (host) return host;
  throw other?.keyRevokedAt ? revokedHostKey(other) : unknownHostKey();
}
