import { createHash } from 'node:crypto';
import { readHostFacts } from '@hierwatch/audit';
import { ENROL_ROUTE, type EnrolRequest, enrolResponseSchema } from '@hierwatch/contracts';
import { Tree } from '@hierwatch/linux';
import { Connection, DeliveryError } from './connection.ts';
import { ServerClient } from './server-client.ts';
import { parseServerUrl } from './server-url.ts';
import type { DeliverySettings } from './settings.ts';
import { AgentState, type Identity } from './state.ts';
import { readCaFile } from './trust.ts';

const IDENTITY_LENGTH = 1024;

function describeThisHost(): EnrolRequest {
  const tree = Tree.open('/');
  try {
    return { host: readHostFacts(tree) };
  } finally {
    tree.close();
  }
}

/** A server that cannot be reached has not forgotten the host. */
function isForgotten(settings: DeliverySettings): Promise<boolean> {
  return new ServerClient(settings).checkKey().then(
    () => false,
    (error) => error instanceof DeliveryError && error.isForgotten,
  );
}

function previousKeyHash(state: AgentState): string | undefined {
  try {
    const key = state.readIdentity()?.hostKey;
    return key && createHash('sha256').update(key).digest('base64url');
  } catch {
    // A damaged identity is a reason to enrol with --force.
    return undefined;
  }
}

/**
 * `isNew` is false if the host was already enrolled there. That is no error: configuration management repeats it.
 * A host that the server has lost is enrolled again.
 */
export async function enrol(
  settings: DeliverySettings,
  { token, force, signal }: { token: string; force?: boolean; signal?: AbortSignal },
): Promise<{ identity: Identity; isNew: boolean }> {
  if (settings.server === undefined) throw new Error('Give --server, or set "server" in the config file.');
  const server = parseServerUrl(settings.server);
  const state = new AgentState(settings.stateDir);
  state.prepare();
  const release = await state.waitForLock('enrol', signal);
  try {
    const current = force ? undefined : state.readIdentity();
    const consent = settings.acceptPolicy === undefined ? {} : { acceptPolicy: settings.acceptPolicy };
    const isLost = current?.server === server && (await isForgotten(settings));
    if (current?.server === server && !isLost) {
      const identity = { ...current, ...consent };
      if (identity.acceptPolicy !== current.acceptPolicy) state.writeIdentity(identity);
      return { identity, isNew: false };
    }
    if (current && !isLost)
      throw new Error(`This host is enrolled with ${current.server}. Use --force to move it to ${server}.`);

    const trust = {
      ca: settings.caFile ? readCaFile(settings.caFile) : current?.ca,
      allowHttp: settings.allowHttp ?? current?.allowHttp,
    };
    // The server sends the key only once, so first check that there is disk space to store it.
    state.requireDiskSpace(IDENTITY_LENGTH + (trust.ca?.length ?? 0));
    const connection = new Connection({ server, proxy: settings.proxy, ...trust });
    const call = {
      route: ENROL_ROUTE,
      secret: token,
      body: { ...describeThisHost(), previousKeyHash: previousKeyHash(state) },
      answerSchema: enrolResponseSchema,
      signal,
    };
    const { hostId, hostKey } = await connection.post(call);
    const identity = { ...current, server, hostId, hostKey, ...trust, ...consent };
    state.writeIdentity(identity);
    return { identity, isNew: true };
  } finally {
    release();
  }
}
