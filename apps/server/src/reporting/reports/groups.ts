// The digest's lists of faults, a fault being one rule on one path. A further finding can only raise its group's
// rank, so the leaders are known at every step.
import type { AuditDigest, ReportedGroup, TrackedFinding } from '@hierwatch/contracts';
import { boundedKey } from '../../platform/database/bounded-key.ts';
import type { PeriodFinding } from './findings.ts';
import { isNew, type Period } from './period.ts';
import { compareText, WORST_FIRST } from './ranking.ts';

const GROUPS_SHOWN = 10;
const FAULTS_SHOWN = 100;
const HOSTS_SHOWN = 12;

type Lists = Pick<AuditDigest, 'newest' | 'mended' | 'oldest' | 'priorities' | 'faults'>;
type Order = (one: Group, other: Group) => number;

interface GroupTotals {
  hosts: number;
  /** Findings come host by host, so this tells whether one is of a further host. */
  lastHostId: string;
  firstSeenAt: number;
  /** Of its worst findings, where 0 is high, and the place of the first of those in the report's list. */
  severityRank: number;
  place: number;
  /** The places of one finding on each of its first hosts. */
  examples: number[];
  lastResolvedAt: number;
}

/** Most paths are on one host. Forgetting their groups after that host saves 100 MB at a million findings. */
class Groups {
  total = 0;
  readonly #sharedPathKeys: Set<string>;
  readonly #shared = new Map<string, GroupTotals>();
  readonly #ofHost = new Map<string, GroupTotals>();
  #hostId = '';

  constructor(sharedPathKeys: Set<string>) {
    this.#sharedPathKeys = sharedPathKeys;
  }

  /** Returns the group's totals with this finding. */
  add({ host, rule, path, severity, firstSeenAt, resolvedAt }: PeriodFinding, place: number): Group {
    if (host.id !== this.#hostId) this.#ofHost.clear();
    this.#hostId = host.id;
    const groups = this.#sharedPathKeys.has(boundedKey(path)) ? this.#shared : this.#ofHost;
    const key = `${rule}\0${path}`;
    const known = groups.get(key);
    if (!known) this.total += 1;
    const severityRank = WORST_FIRST.indexOf(severity);
    const example = known && known.severityRank <= severityRank ? known : { severityRank, place };
    const isNewHost = known?.lastHostId !== host.id;
    const examples = known?.examples ?? [];
    if (isNewHost && examples.length < HOSTS_SHOWN) examples.push(place);
    const totals = {
      examples,
      lastResolvedAt: Math.max(resolvedAt ?? 0, known?.lastResolvedAt ?? 0),
      hosts: (known?.hosts ?? 0) + Number(isNewHost),
      lastHostId: host.id,
      firstSeenAt: Math.min(firstSeenAt, known?.firstSeenAt ?? firstSeenAt),
      severityRank: example.severityRank,
      place: example.place,
    };
    groups.set(key, totals);
    return { rule, path, totals };
  }
}

interface Group {
  rule: string;
  path: string;
  totals: GroupTotals;
}

const byAge: Order = (one, other) => one.totals.firstSeenAt - other.totals.firstSeenAt;

const byUrgency: Order = (one, other) =>
  one.totals.severityRank - other.totals.severityRank ||
  other.totals.hosts - one.totals.hosts ||
  byAge(one, other) ||
  compareText(one.rule, other.rule) ||
  compareText(one.path, other.path);

class Leaders {
  readonly groups: Group[] = [];
  readonly #order: Order;
  readonly #size: number;

  constructor(order: Order, size = GROUPS_SHOWN) {
    this.#size = size;
    this.#order = order;
  }

  offer(group: Group): void {
    const last = this.groups[this.#size - 1];
    if (last && this.#order(group, last) >= 0) return;
    const known = this.groups.findIndex(({ rule, path }) => path === group.path && rule === group.rule);
    this.groups[known >= 0 ? known : Math.min(this.groups.length, this.#size - 1)] = group;
    this.groups.sort(this.#order);
  }
}

/** Give it every finding of the report's list, in that order. */
export class GroupTally {
  readonly #period: Period;
  readonly #groups: Record<'open' | 'new' | 'fixed', Groups>;
  readonly #newest = new Leaders(byUrgency);
  readonly #mended = new Leaders(byUrgency);
  readonly #oldest = new Leaders((one, other) => byAge(one, other) || byUrgency(one, other));
  readonly #priorities = new Leaders(byUrgency, FAULTS_SHOWN);
  #findings = 0;

  /** `sharedPathKeys` must hold every path that is on more than one host. */
  constructor(period: Period, sharedPathKeys: Set<string>) {
    this.#period = period;
    const groups = (): Groups => new Groups(sharedPathKeys);
    this.#groups = { open: groups(), new: groups(), fixed: groups() };
  }

  add(finding: PeriodFinding): void {
    const place = this.#findings++;
    if (finding.resolution === 'fixed') this.#mended.offer(this.#groups.fixed.add(finding, place));
    if (finding.status !== 'open') return;
    const open = this.#groups.open.add(finding, place);
    this.#priorities.offer(open);
    this.#oldest.offer(open);
    if (isNew(finding, this.#period)) this.#newest.offer(this.#groups.new.add(finding, place));
  }

  /** `findingAt` gives the finding at a place in the list. */
  async lists(findingAt: (place: number) => Promise<TrackedFinding>): Promise<Lists> {
    async function list({ groups }: Leaders, all: Groups): Promise<Lists['newest']> {
      const items: ReportedGroup[] = [];
      for (const { rule, path, totals } of groups) {
        const { severity, host, fix, message } = await findingAt(totals.place);
        const example = { severity, exampleHost: host.name, advice: fix?.advice ?? '', command: fix?.command ?? null };
        const firstSeenAt = new Date(totals.firstSeenAt).toISOString();
        const fixedAt = totals.lastResolvedAt ? new Date(totals.lastResolvedAt).toISOString() : undefined;
        const examples: ReportedGroup['examples'] = [];
        for (const place of totals.examples) {
          const { host, observed, expected } = await findingAt(place);
          examples.push({ host, observed, expected });
        }
        items.push({ rule, path, hosts: totals.hosts, firstSeenAt, ...example, fixedAt, message, examples });
      }
      return { total: all.total, items };
    }
    const faults = await list(this.#priorities, this.#groups.open);
    return {
      newest: await list(this.#newest, this.#groups.new),
      mended: await list(this.#mended, this.#groups.fixed),
      oldest: await list(this.#oldest, this.#groups.open),
      priorities: { ...faults, items: faults.items.slice(0, GROUPS_SHOWN) },
      faults,
    };
  }
}
