// The policies that come from the server, for a host that has consented. The last copy is kept for an outage.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import type { GivenPolicy } from '@hierwatch/audit';
import { parsePolicy } from '@hierwatch/audit/policy';
import { type CentralPolicy, centralPoliciesSchema, POLICY_LIMITS } from '@hierwatch/contracts';
import { z } from 'zod';
import type { DeliverySettings } from '../delivery/settings.ts';
import { AgentState } from '../delivery/state.ts';
import { CENTRAL_POLICIES_FILE } from './load.ts';

/** `hostId` keeps a host that has enrolled anew from running what was meant for the old one. */
const copySchema = centralPoliciesSchema.extend({ hostId: z.string() });

async function toGiven({ name, version, mode, text }: CentralPolicy, local: GivenPolicy[]): Promise<GivenPolicy> {
  try {
    const twin = local.find((each) => each.name === name);
    if (twin) throw new Error(`This host has a policy of that name, in ${twin.file}.`);
    const policy = await parsePolicy({ path: name, text });
    if (policy.name !== name) throw new Error(`Its text names it ${policy.name}.`);
    return { name, version, mode, policy };
  } catch (error) {
    return { name, version, mode, problem: (error as Error).message };
  }
}

/** A server must not be able to stop a host's scans, so a policy that does not fit is left out, and reported. */
async function parseAll(items: CentralPolicy[], local: GivenPolicy[]): Promise<GivenPolicy[]> {
  let room = local.reduce(
    (left, { policy }) => left - (policy?.rules.length ?? 0),
    POLICY_LIMITS.rulesOfHost as number,
  );
  return (await Promise.all(items.map((item) => toGiven(item, local)))).map(({ policy, ...given }) => {
    if (!policy) return given;
    const problem = `With it, this host's policies would have more than ${POLICY_LIMITS.rulesOfHost} rules.`;
    if (policy.rules.length > room) return { ...given, problem };
    room -= policy.rules.length;
    return { ...given, policy };
  });
}

function readCopy(state: AgentState): CentralPolicy[] | undefined {
  const copy = state.readOptional(CENTRAL_POLICIES_FILE, copySchema);
  return copy && copy.hostId === state.readIdentity()?.hostId ? copy.items : undefined;
}

/** Those that the last report ran. */
export function keptPolicies({ stateDir }: DeliverySettings, local: GivenPolicy[]): Promise<GivenPolicy[]> {
  // A file that was named for this run is a draft of the central policy, and takes its place.
  const others = readCopy(new AgentState(stateDir))?.filter(({ name }) => !local.some((each) => each.name === name));
  return parseAll(others ?? [], local);
}

/** Undefined if the host has not consented. */
export async function fetchPolicies(
  settings: DeliverySettings,
  local: GivenPolicy[],
  warn: (warning: string) => void,
): Promise<GivenPolicy[] | undefined> {
  const state = new AgentState(settings.stateDir);
  const identity = state.readIdentity();
  if (!(settings.acceptPolicy ?? identity?.acceptPolicy)) {
    rmSync(join(state.directory, CENTRAL_POLICIES_FILE), { force: true });
    return undefined;
  }
  const { ServerClient } = await import('../delivery/server-client.ts');
  let items: CentralPolicy[] | undefined;
  try {
    items = await new ServerClient(settings).fetchPolicies();
    state.write(CENTRAL_POLICIES_FILE, { hostId: identity?.hostId, items });
  } catch (error) {
    const { message } = error as Error;
    items ??= readCopy(state);
    if (!items) return [{ name: 'of-the-server', mode: 'active', problem: `It has never been fetched. ${message}` }];
    warn(`Using the policies as they were last fetched. ${message}`);
  }
  return parseAll(items, local);
}
