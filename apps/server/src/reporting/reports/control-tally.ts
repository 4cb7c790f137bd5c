// A report's results by control: the counts, and the evidence behind them.
import {
  type AuditDigest,
  BENCHMARK_CAVEAT,
  type ControlEvidence,
  type ControlKey,
  type ControlOutcome,
  type HostReference,
  type ReportedControl,
  type ReportedHost,
  type RuleResult,
} from '@hierwatch/contracts';
import { controlKey, type PolicyPart } from '../../fleet/scans/policy-part.ts';
import { type ControlOutcomes, remarkOf } from '../../views/controls/outcomes.ts';
import type { PastHostState } from '../../views/overview/past.ts';
import { Counter } from './counter.ts';
import type { PeriodFinding } from './findings.ts';
import type { Subject } from './fleet.ts';
import { compareText } from './ranking.ts';

/** For each control. Beyond it, a new path is only counted. */
const EVIDENCE_KEPT = 2000;
const SHOWN = { findings: 10, manual: 60, hosts: 10, remarks: 3 };

type HostOutcomes = NonNullable<ReportedHost['controls']>;
type Observation = Omit<ControlEvidence, 'hosts' | 'examples'>;

class Evidence {
  readonly #byKey = new Map<string, ControlEvidence & { lastHostId?: string }>();
  #dropped = 0;

  add({ id, name }: HostReference, observation: Observation): void {
    const key = `${observation.outcome}\n${observation.path}\n${observation.observed}\n${observation.expected}`;
    const item = this.#byKey.get(key) ?? { ...observation, hosts: 0, examples: [] };
    if (item.hosts === 0 && this.#byKey.size >= EVIDENCE_KEPT) this.#dropped += 1;
    else this.#byKey.set(key, item);
    if (item.lastHostId === id) return;
    item.lastHostId = id;
    if (item.hosts++ < SHOWN.hosts) item.examples.push({ id, name });
  }

  /** Failures first, the widest on top. In an inventory the rare entries come first, since they deserve the look. */
  result(): ReportedControl['evidence'] {
    const rank = ({ outcome }: Observation): number => ['fail', 'waived', 'manual'].indexOf(outcome);
    const items = Array.from(this.#byKey.values(), ({ lastHostId, ...item }) => item).sort(
      (one, other) =>
        rank(one) - rank(other) ||
        (other.hosts - one.hosts) * (one.outcome === 'manual' ? -1 : 1) ||
        compareText(one.path, other.path),
    );
    return {
      total: items.length + this.#dropped,
      items: items.slice(0, items[0]?.outcome === 'manual' ? SHOWN.manual : SHOWN.findings),
    };
  }
}

export class ControlTally {
  readonly #outcomes: ControlOutcomes;
  readonly #evidence = new Map<string, Evidence>();
  readonly #byRule = new Map<PolicyPart, Map<string, ControlKey[]>>();
  readonly #judges: ((host: PastHostState) => ControlOutcome | undefined)[];
  /** Hosts with the same verdicts share one object. */
  readonly #shared = new Map<string, HostOutcomes>();
  readonly #hostOutcomes = new Map<string, HostOutcomes>();
  readonly #remarks = new Map<string, Counter>();

  constructor(outcomes: ControlOutcomes) {
    this.#outcomes = outcomes;
    this.#judges = outcomes.controls.map((control) => outcomes.judgeOf(control));
    for (const control of outcomes.controls) {
      this.#evidence.set(controlKey(control), new Evidence());
      this.#remarks.set(controlKey(control), new Counter(SHOWN.remarks, 'The controls CSV has further remarks.'));
    }
  }

  /** The controls that a rule decided on a host at the period's end. */
  controlsOf({ atEnd }: Subject, rule: string): ControlKey[] | undefined {
    const part = atEnd && this.#outcomes.partOf(atEnd);
    if (!part) return undefined;
    if (!this.#byRule.has(part)) this.#byRule.set(part, new Map(part.rules.map(({ id, controls }) => [id, controls])));
    const controls = this.#byRule.get(part)?.get(rule);
    return controls?.length ? controls : undefined;
  }

  addFinding({ host, rule, path, status, evidence: { observed, expected } }: PeriodFinding): void {
    if (status !== 'resolved')
      this.#add(host, rule, { outcome: status === 'open' ? 'fail' : 'waived', path, observed, expected });
  }

  addResults(host: Subject, results: RuleResult[]): void {
    const { atEnd } = host;
    if (!atEnd) return;
    const telling =
      atEnd.state === 'silent' ? [] : results.filter(({ remark, evidence }) => remark || evidence?.length);
    for (const { id, evidence = [] } of telling)
      for (const each of evidence) this.#add(host, id, { outcome: 'manual', ...each, expected: '' });
    const key = `${atEnd.state === 'silent'} ${atEnd.policyHash} ${atEnd.verdicts} ${JSON.stringify(telling)}`;
    const outcomes = this.#shared.get(key) ?? this.#describe(atEnd, telling);
    this.#shared.set(key, outcomes);
    this.#hostOutcomes.set(host.id, outcomes);
    for (const { benchmark, version, details = {} } of outcomes)
      for (const [id, { remark }] of Object.entries(details))
        if (remark) this.#remarks.get(controlKey({ benchmark, version, id }))?.add([remark]);
  }

  outcomesOf(hostId: string): ReportedHost['controls'] {
    return this.#hostOutcomes.get(hostId);
  }

  #describe(host: PastHostState, results: RuleResult[]): HostOutcomes {
    const all = this.#outcomes.controls.flatMap((control, place) => {
      const outcome = this.#judges[place]?.(host);
      return outcome ? { ...control, outcome, results: results.filter(({ id }) => control.rules.includes(id)) } : [];
    });
    return this.#outcomes.benchmarks.flatMap(({ name: benchmark, version }) => {
      const own = all.filter((each) => each.benchmark === benchmark && each.version === version);
      const details = own
        .filter(({ results }) => results.length > 0)
        .map(({ id, results }) => [
          id,
          { remark: remarkOf(results), evidence: results.flatMap(({ evidence = [] }) => evidence) },
        ]);
      const outcomes = Object.fromEntries(own.map(({ id, outcome }) => [id, outcome]));
      return own.length > 0 ? { benchmark, version, outcomes, details: Object.fromEntries(details) } : [];
    });
  }

  result(hosts: PastHostState[]): Pick<AuditDigest, 'benchmarks' | 'controls'> {
    const rules = [...new Set(hosts.map((host) => this.#outcomes.partOf(host)))].flatMap((part) => part?.rules ?? []);
    const controls = this.#outcomes.controls.map((control, place) => {
      const key = controlKey(control);
      const own = rules.filter((rule) =>
        rule.controls.some((each) => each.id === control.id && controlKey(each) === key),
      );
      const unknown = hosts.filter((host) => this.#judges[place]?.(host) === 'unknown');
      return {
        ...control,
        demands: [...new Set(own.map(({ description }) => description))],
        evidence: (this.#evidence.get(key) as Evidence).result(),
        remarks: this.#remarks.get(key)?.result(),
        unknownHosts: unknown.slice(0, SHOWN.hosts).map(({ id, name }) => ({ id, name })),
      };
    });
    return {
      benchmarks: this.#outcomes.benchmarks.map((benchmark) => ({ ...benchmark, caveat: BENCHMARK_CAVEAT })),
      controls,
    };
  }

  /** What a silent host last said is no evidence of the period's end. */
  #add(host: Subject, rule: string, observation: Observation): void {
    if (host.atEnd?.state === 'silent') return;
    for (const control of this.controlsOf(host, rule) ?? [])
      this.#evidence.get(controlKey(control))?.add(host, observation);
  }
}
