// What one inode gets wrong under a path rule. It runs for every entry that matches, so it asks for a path only when it must.
import type { Bytes } from '@hierwatch/contracts';
import type { AclEntry, Entry } from '@hierwatch/linux';
import type { Facts, RuleContext } from '../rule.ts';
import { AllowedAccounts } from './accounts.ts';
import type { PathDemands } from './policy.ts';

export interface Faults {
  isForbidden: boolean;
  extraBits: number;
  missingBits: number;
  /** With the permissions that they really give. */
  aclEntries: AclEntry[];
  owner: boolean;
  group: boolean;
  isTooOld: boolean;
}

const NO_ACL_ENTRIES: AclEntry[] = [];

export class EntryJudge {
  readonly owners: AllowedAccounts | undefined;
  readonly groups: AllowedAccounts | undefined;

  constructor(
    readonly demands: PathDemands,
    private readonly facts: Facts,
  ) {
    this.owners = demands.owner && new AllowedAccounts('user', demands.owner, facts);
    this.groups = demands.group && new AllowedAccounts('group', demands.group, facts);
  }

  /** Whether the rule is about this kind of entry at all. */
  selects({ type, mode }: Pick<Entry, 'type' | 'mode'>): boolean {
    const { type: types, ifMode } = this.demands;
    if (ifMode !== undefined && (!(mode & ifMode) || type === 'symlink')) return false;
    return types === undefined || types.includes(type);
  }

  /** Undefined if it has none. Throws UnseenError. */
  faultsOf(entry: Entry, context: RuleContext): Faults | undefined {
    if (!this.selects(entry)) return undefined;
    const { presence, maxMode, minMode = 0, maxAge } = this.demands;
    const hasMode = entry.type !== 'symlink';
    const isForbidden = presence === 'forbidden';
    const extraBits = hasMode && maxMode !== undefined ? entry.mode & ~maxMode : 0;
    const missingBits = hasMode ? minMode & ~entry.mode : 0;
    const aclEntries = hasMode && maxMode !== undefined ? this.aclEntriesBeyond(maxMode, entry) : NO_ACL_ENTRIES;
    const owner = this.owners !== undefined && isRefused(this.owners, entry.uid, entry, context);
    const group = this.groups !== undefined && isRefused(this.groups, entry.gid, entry, context);
    const isTooOld = maxAge !== undefined && this.facts.asOf - entry.mtime > maxAge * 1e6;
    const isFaulty = isForbidden || extraBits || missingBits || aclEntries.length > 0 || owner || group || isTooOld;
    return isFaulty ? { isForbidden, extraBits, missingBits, aclEntries, owner, group, isTooOld } : undefined;
  }

  /** Whoever an ACL names may have what the mask allows others, unless it is an owner or a group that the rule names. */
  private aclEntriesBeyond(maxMode: number, entry: Entry): AclEntry[] {
    // With an ACL, the group bits limit every entry in it.
    const mask = (entry.mode >> 3) & 7;
    if (this.demands.checkAcl === false || !(mask & ~maxMode) || !this.facts.mayHaveAcl(entry)) return NO_ACL_ENTRIES;
    return this.facts.accessAcl(entry.path).flatMap(({ tag, id, permissions }) => {
      if (id === undefined || (tag === 'user' && (id === 0 || id === entry.uid))) return [];
      const isOwner = tag === 'user' && this.owners?.isNamed(id);
      const isGroup = tag === 'group' && (id === entry.gid || this.groups?.isNamed(id));
      const allowed = maxMode >> (isOwner ? 6 : isGroup ? 3 : 0);
      return permissions & mask & ~allowed ? { tag, id, permissions: permissions & mask } : [];
    });
  }
}

function isRefused(allowed: AllowedAccounts, id: number, entry: { path: Bytes }, context: RuleContext): boolean {
  const isAllowed = allowed.has(id, entry);
  if (isAllowed === undefined) {
    const explanation = `Not judged: the lookup of a ${allowed.kind} failed.`;
    context.unseen({ path: entry.path, reason: 'lookup-failed', explanation, deliberate: false });
  }
  return isAllowed === false;
}
