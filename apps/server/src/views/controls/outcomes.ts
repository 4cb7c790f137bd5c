// From hosts' stored verdicts to the figures of each control. The Controls page and the audit report both use it.
import {
  type BenchmarkUse,
  CONTROL_OUTCOMES,
  type ControlKey,
  type ControlOutcome,
  type ControlTally,
  type RuleResult,
} from '@hierwatch/contracts';
import { readVerdict } from '../../fleet/history/verdicts.ts';
import { readParts } from '../../fleet/scans/parts.ts';
import { controlKey, type PolicyPart } from '../../fleet/scans/policy-part.ts';
import type { Queries } from '../../platform/database/database.ts';
import type { PastHostState } from '../overview/past.ts';

type Host = Pick<PastHostState, 'state' | 'policyHash' | 'verdicts'>;

const benchmarkKey = ({ benchmark, version }: ControlKey): string => `${benchmark}\n${version}`;
const { compare } = new Intl.Collator('en', { numeric: true });

export class ControlOutcomes {
  readonly benchmarks: BenchmarkUse[];
  readonly controls: ControlTally[];
  readonly #parts: Map<string, PolicyPart>;
  /** For each part: where it lists each control, and which benchmarks it has. */
  readonly #indexes = new Map<string | null, { places: Map<string, number>; benchmarks: Set<string> }>();

  static async of(queries: Queries, hosts: Host[]): Promise<ControlOutcomes> {
    return new ControlOutcomes(
      hosts,
      await readParts<PolicyPart>(
        queries,
        hosts.map(({ policyHash }) => policyHash),
      ),
    );
  }

  private constructor(hosts: Host[], parts: Map<string, PolicyPart>) {
    this.#parts = parts;
    const controls = new Map<string, ControlTally>();
    for (const [hash, part] of parts) {
      const places = new Map(part.controls.map((control, place) => [controlKey(control), place]));
      this.#indexes.set(hash, { places, benchmarks: new Set(part.controls.map(benchmarkKey)) });
      for (const control of part.controls) {
        const known = controls.get(controlKey(control));
        const counts = Object.fromEntries(CONTROL_OUTCOMES.map((outcome) => [outcome, 0])) as ControlTally['hosts'];
        controls.set(controlKey(control), {
          ...(known ?? control),
          rules: [...new Set([...(known?.rules ?? []), ...control.rules])],
          hosts: counts,
        });
      }
    }
    this.controls = [...controls.values()].sort((one, other) => compare(controlKey(one), controlKey(other)));

    const benchmarks = new Map<string, BenchmarkUse>();
    for (const control of this.controls) {
      const outcomeOf = this.judgeOf(control);
      for (const host of hosts) {
        const outcome = outcomeOf(host);
        if (outcome) control.hosts[outcome] += 1;
      }
      const ran = Object.values(control.hosts).reduce((sum, count) => sum + count);
      benchmarks.set(benchmarkKey(control), { name: control.benchmark, version: control.version, hosts: ran });
    }
    this.benchmarks = [...benchmarks.values()];
  }

  partOf({ policyHash }: Host): PolicyPart | undefined {
    return this.#parts.get(policyHash ?? '');
  }

  /** Its answer is undefined for a host that did not run the control's benchmark. */
  judgeOf(control: ControlKey): (host: Host) => ControlOutcome | undefined {
    const [key, benchmark] = [controlKey(control), benchmarkKey(control)];
    const running = [...this.#indexes].filter(([, { benchmarks }]) => benchmarks.has(benchmark));
    const places = new Map(running.map(([hash, index]) => [hash, index.places.get(key) ?? -1]));
    return ({ state, policyHash, verdicts }) => {
      const place = places.get(policyHash);
      if (place === undefined) return undefined;
      const verdict = readVerdict(verdicts, place);
      return state === 'silent' || verdict === 'incomplete' ? 'unknown' : verdict;
    };
  }
}

/** What the verdict on a control does not cover, from the results of its rules on one host. */
export function remarkOf(results: RuleResult[]): string | undefined {
  return [...new Set(results.flatMap(({ remark }) => remark ?? []))].join(' ') || undefined;
}
