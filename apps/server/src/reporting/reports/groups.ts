// The digest's four lists of faults, a fault being one rule on one path. A further finding can only raise its group's
// rank, so the leaders are known at every step, and no other group's path need be kept.
import type { AuditDigest, ReportedGroup, TrackedFinding } from '@hierwatch/contracts';
import type { PeriodFinding } from './findings.ts';
import { GroupTable, type GroupTotals, groupKey, type Sighting } from './group-table.ts';
import { isNew, type Period } from './period.ts';
import { compareText, WORST_FIRST } from './ranking.ts';

const GROUPS_SHOWN = 10;
const GROUPS_PER_HOST = 100;

type Lists = Pick<AuditDigest, 'newest' | 'mended' | 'oldest' | 'priorities'>;
type Order = (one: Group, other: Group) => number;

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

  constructor(order: Order) {
    this.#order = order;
  }

  offer(group: Group): void {
    const last = this.groups[GROUPS_SHOWN - 1];
    if (last && this.#order(group, last) >= 0) return;
    const known = this.groups.findIndex(({ rule, path }) => path === group.path && rule === group.rule);
    this.groups[known >= 0 ? known : Math.min(this.groups.length, GROUPS_SHOWN - 1)] = group;
    this.groups.sort(this.#order);
  }
}

/** Give it every finding of the report's list, in that order. */
export class GroupTally {
  readonly #period: Period;
  readonly #tables: Record<'open' | 'new' | 'fixed', GroupTable>;
  readonly #newest = new Leaders(byUrgency);
  readonly #mended = new Leaders(byUrgency);
  readonly #oldest = new Leaders((one, other) => byAge(one, other) || byUrgency(one, other));
  readonly #priorities = new Leaders(byUrgency);
  #findings = 0;
  #hosts = 0;
  #hostId = '';

  constructor(period: Period, hosts: number) {
    this.#period = period;
    const table = (): GroupTable => new GroupTable(hosts * GROUPS_PER_HOST);
    this.#tables = { open: table(), new: table(), fixed: table() };
  }

  add(finding: PeriodFinding): void {
    const { host, rule, path, severity, status, firstSeenAt, resolution } = finding;
    const place = this.#findings++;
    if (status !== 'open' && resolution !== 'fixed') return;
    if (host.id !== this.#hostId) [this.#hostId, this.#hosts] = [host.id, this.#hosts + 1];
    const key = groupKey(rule, path);
    const sighting: Sighting = { host: this.#hosts, severityRank: WORST_FIRST.indexOf(severity), firstSeenAt, place };
    if (status !== 'open') {
      this.#mended.offer({ rule, path, totals: this.#tables.fixed.add(key, sighting) });
      return;
    }
    const open = { rule, path, totals: this.#tables.open.add(key, sighting) };
    this.#priorities.offer(open);
    this.#oldest.offer(open);
    if (isNew(finding, this.#period)) this.#newest.offer({ rule, path, totals: this.#tables.new.add(key, sighting) });
  }

  /** `findingAt` gives the finding at a place in the list. */
  async lists(findingAt: (place: number) => Promise<TrackedFinding>): Promise<Lists> {
    async function list({ groups }: Leaders, { size }: GroupTable): Promise<Lists['newest']> {
      const items: ReportedGroup[] = [];
      for (const { rule, path, totals } of groups) {
        const { severity, host, fix } = await findingAt(totals.place);
        const example = { severity, exampleHost: host.name, advice: fix?.advice ?? '', command: fix?.command ?? null };
        const firstSeenAt = new Date(totals.firstSeenAt).toISOString();
        items.push({ rule, path, hosts: totals.hosts, firstSeenAt, ...example });
      }
      return { total: size, items };
    }
    return {
      newest: await list(this.#newest, this.#tables.new),
      mended: await list(this.#mended, this.#tables.fixed),
      oldest: await list(this.#oldest, this.#tables.open),
      priorities: await list(this.#priorities, this.#tables.open),
    };
  }
}
