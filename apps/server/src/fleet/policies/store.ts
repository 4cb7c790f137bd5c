// Central policies and their versions.

import { FileMistake, type Policy, parsePolicy } from '@hierwatch/audit/policy';
import {
  type CentralPolicy,
  POLICY_LIMITS,
  type PolicyMode,
  type PolicyRequest,
  type PolicyText,
  toLimit,
} from '@hierwatch/contracts';
import type { Caller } from '../../access/caller.ts';
import { owns, requireOwn } from '../../access/caller.ts';
import type { PolicyVersion as Row } from '../../generated/prisma/client.ts';
import { recordChange } from '../../platform/audit-log/record.ts';
import type { Context } from '../../platform/context.ts';
import type { Queries } from '../../platform/database/database.ts';
import { HttpError } from '../../platform/http/problem.ts';
import { type Labels, readAssignedLabels } from '../hosts/labels.ts';
import { findReachedHosts } from './statements.ts';

export function describeVersion({ isCurrent, ...row }: Row): PolicyText {
  return {
    ...row,
    labels: JSON.parse(row.labels) as Labels,
    mode: row.mode as PolicyMode,
    createdAt: row.createdAt.toISOString(),
    removedAt: row.removedAt?.toISOString() ?? null,
  };
}

export function noSuchPolicy(name: string): HttpError {
  return new HttpError(404, `There is no policy named ${JSON.stringify(name)}.`);
}

/** A limited caller sees the policies that are for its labels or the whole fleet, and any that reach one of its hosts. */
export async function visibleTo(caller: Caller, queries: Queries, policies: PolicyText[]): Promise<PolicyText[]> {
  const visible: PolicyText[] = [];
  for (const policy of policies) {
    const limit = toLimit(policy.labels);
    const isOwn = limit.length === 0 || owns(caller, limit);
    if (isOwn || (await findReachedHosts(caller, queries, policy.labels)).length > 0) visible.push(policy);
  }
  return visible;
}

export async function readCurrentPolicies(queries: Queries): Promise<PolicyText[]> {
  const rows = await queries.policyVersion.findMany({ where: { isCurrent: true }, orderBy: { name: 'asc' } });
  return rows.map(describeVersion);
}

export async function requirePolicy(caller: Caller, queries: Queries, name: string): Promise<PolicyText> {
  const row = await queries.policyVersion.findFirst({ where: { name, isCurrent: true } });
  const [policy] = await visibleTo(caller, queries, row ? [describeVersion(row)] : []);
  if (!policy) throw noSuchPolicy(name);
  return policy;
}

/** Only assigned labels count, so that a host cannot choose its policies, or read another team's. */
export async function policiesOfHost(queries: Queries, hostId: string): Promise<CentralPolicy[]> {
  const own = await readAssignedLabels(queries, hostId);
  const policies = await readCurrentPolicies(queries);
  return policies.filter(({ labels }) => Object.entries(labels).every(([name, value]) => own[name] === value));
}

export async function parseOrMistake(text: string): Promise<Policy | FileMistake> {
  // Neither database keeps these as they are.
  const odd = /[\0\p{Cs}]/u.exec(text);
  if (odd)
    return new FileMistake('', text.slice(0, odd.index).split('\n').length, 'it is not UTF-8 text; save it as UTF-8.');
  try {
    return await parsePolicy({ path: '', text });
  } catch (error) {
    if (error instanceof FileMistake) return error;
    throw error;
  }
}

async function requireValid(name: string, text: string): Promise<void> {
  const policy = await parseOrMistake(text);
  if (policy instanceof FileMistake) {
    throw new HttpError(
      400,
      `The policy has a mistake${policy.line ? ` in line ${policy.line}` : ''}: ${policy.reason}`,
    );
  }
  if (policy.name !== name)
    throw new HttpError(400, `The text names the policy "${policy.name}", not ${JSON.stringify(name)}.`);
}

/** Adds a version, unless nothing would change. Returns whether it did. */
export async function savePolicy(
  caller: Caller,
  { database, clock }: Context,
  name: string,
  { text, mode, basedOn, ...request }: PolicyRequest,
): Promise<boolean> {
  const limit = requireOwn(caller, 'a policy', toLimit(request.labels));
  await requireValid(name, text);
  const labels = JSON.stringify(request.labels, Object.keys(request.labels).sort());
  return database.write(async (queries) => {
    const last = await queries.policyVersion.findFirst({ where: { name }, orderBy: { version: 'desc' } });
    const current = last?.isCurrent ? last : undefined;
    if (current && !owns(caller, toLimit(describeVersion(current).labels))) {
      throw new HttpError(403, `The name ${name} is taken by a policy that you cannot change.`);
    }
    if (basedOn !== undefined && basedOn !== (current?.version ?? 0)) {
      const now = current ? `${current.author} has saved version ${current.version} of ${name}` : `${name} was removed`;
      throw new HttpError(
        409,
        basedOn === 0 ? `There is a policy named ${name} already.` : `Meanwhile, ${now}. Nothing was saved.`,
      );
    }
    if (current?.text === text && current.labels === labels && current.mode === mode) return false;
    if (
      !current &&
      (await queries.policyVersion.count({ where: { isCurrent: true } })) >= POLICY_LIMITS.centralPolicies
    ) {
      throw new HttpError(409, `There can be at most ${POLICY_LIMITS.centralPolicies} policies.`);
    }
    const [version, at] = [(last?.version ?? 0) + 1, clock()];
    await queries.policyVersion.updateMany({ where: { name, isCurrent: true }, data: { isCurrent: false } });
    await queries.policyVersion.create({
      data: { name, version, text, labels, mode, author: caller.actor, createdAt: at, isCurrent: true },
    });
    const action = current ? 'policy.change' : 'policy.create';
    await recordChange(queries, {
      at,
      actor: caller.actor,
      labels: limit,
      action,
      subject: name,
      details: { version, mode, labels: request.labels },
    });
    return true;
  });
}

/** Its versions stay. */
export function removePolicy(caller: Caller, { database, clock }: Context, name: string): Promise<void> {
  return database.write(async (queries) => {
    const { version, ...policy } = await requirePolicy(caller, queries, name);
    const labels = requireOwn(caller, 'a policy that you remove', toLimit(policy.labels));
    const at = clock();
    await queries.policyVersion.updateMany({
      where: { name, version },
      data: { isCurrent: false, removedAt: at, removedBy: caller.actor },
    });
    await recordChange(queries, {
      at,
      actor: caller.actor,
      action: 'policy.remove',
      subject: name,
      labels,
      details: { version },
    });
  });
}
