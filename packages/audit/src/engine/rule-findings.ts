import {
  type Bytes,
  type Exempted,
  escapeBytes,
  type Finding,
  type RuleResult,
  SEVERITIES,
  type Severity,
} from '@hierwatch/contracts';
import { exemptionsOf } from '../exemptions/match.ts';
import type { Facts, Observation, Rule } from '../rule.ts';
import { type Cap, CappedList, type CappedResult, type CappedState, compareKeys, type Keyed } from './capped-list.ts';
import { floodFinding } from './floods/flood-finding.ts';
import { ENTRY_THRESHOLDS, FloodGroups, type FloodGroupsState, OTHER_THRESHOLDS } from './floods/flood-groups.ts';
import { type HeldFinding, identityOf, toFinding } from './held-finding.ts';
import { reportText } from './report-text.ts';

/** For each severity. Floods are rolled up until they fit, so only what lies directly in / or in many mounts is cut. */
const FINDINGS_CAP: Cap = { items: 1000, pathBytes: 256 * 1024 };
const EXEMPTED_CAP: Cap = { items: 500, pathBytes: 64 * 1024 };

type HeldExemption = Keyed & { reason: Bytes };

export interface FindingsState {
  groups: FloodGroupsState;
  exempted: CappedState<HeldExemption>;
}

export interface RuleOutcome {
  result: RuleResult;
  findings: Finding[];
  exempted: Exempted[];
}

/** What one rule found. */
export class RuleFindings {
  /** Returns the reason why an observation is legitimate, if a built-in exemption covers it. */
  readonly builtInExemption: (observation: Observation) => string | undefined;
  private readonly groups: FloodGroups;
  private readonly exempted = new CappedList<HeldExemption>(EXEMPTED_CAP);

  /** `fixedSeverity` overrides the rule's own and that of each finding. */
  constructor(
    private readonly rule: Rule,
    private readonly facts: Facts,
    private readonly fixedSeverity?: Severity,
  ) {
    this.builtInExemption = exemptionsOf(rule.info.id, facts.profile);
    this.groups = new FloodGroups(rule.entries ? ENTRY_THRESHOLDS : OTHER_THRESHOLDS, facts.tree.mounts);
  }

  /** `image` is the unpacked image that holds the observation's path, if one does. */
  record(observation: Observation, image?: Bytes): void {
    const { path, discriminator } = observation;
    const reason = observation.exemption ?? this.builtInExemption(observation);
    if (reason !== undefined) this.exempted.add(observation, () => ({ path, discriminator, reason }));
    else this.groups.add(observation, this.fixedSeverity ?? observation.severity ?? this.rule.info.severity, image);
  }

  state(): FindingsState {
    return { groups: this.groups.state(), exempted: this.exempted.state() };
  }

  merge({ groups, exempted }: FindingsState): void {
    this.groups.merge(groups);
    this.exempted.merge(exempted);
  }

  /** `hasGap`: a gap hides something that the rule should have seen. `skipped`: the places that the scan left out. */
  close(hasGap: boolean, skipped: Bytes[]): RuleOutcome {
    const { info } = this.rule;
    const exempted = this.exempted.result();
    const lists = capBySeverity(this.rollUp(skipped, exempted));
    const held = lists.flatMap(({ items }) => items).sort(compareKeys);
    const count = lists.reduce((sum, { total }) => sum + total, 0);
    const [unlistedFrom] = [...lists, exempted].flatMap(({ cut }) => cut?.from ?? []).sort();
    const statusWithoutFindings = hasGap ? 'incomplete' : 'pass';
    return {
      result: {
        id: info.id,
        status: count > 0 ? 'fail' : statusWithoutFindings,
        severity: this.fixedSeverity ?? info.severity,
        count,
        worstSeverity: SEVERITIES[lists.findIndex(({ total }) => total > 0)],
        exemptedCount: exempted.total,
        unlistedFrom: unlistedFrom && escapeBytes(unlistedFrom),
      },
      findings: held.map((finding) => toFinding(finding, info, this.facts.tree.hostPath)),
      exempted: exempted.items.map((item) => ({ rule: info.id, ...identityOf(item), reason: reportText(item.reason) })),
    };
  }

  private rollUp(skipped: Bytes[], exempted: CappedResult<HeldExemption>): HeldFinding[] {
    const { singles, floods } = this.groups.close(FINDINGS_CAP.items);
    const untouchable = [
      ...skipped,
      ...exempted.items.map(({ path }) => path),
      ...(exempted.cut ? [exempted.cut.within] : []),
      ...singles.filter(({ floodKind }) => floodKind).map(({ path }) => path),
      ...floods.filter(({ isImage, examples }) => !isImage && examples[0]?.item.floodKind).map(({ top }) => top),
    ];
    const setting = { rule: this.rule, tree: this.facts.tree, untouchable };
    return [...singles, ...floods.map((flood) => floodFinding(flood, setting))];
  }
}

/** One list for each severity, gravest first. A finding that was reported twice is kept once, in the graver list. */
function capBySeverity(findings: HeldFinding[]): CappedResult<HeldFinding>[] {
  const listed = new Set<string>();
  return SEVERITIES.map((severity) => {
    const list = new CappedList<HeldFinding>(FINDINGS_CAP);
    for (const finding of findings.filter((each) => each.severity === severity)) {
      const key = `${finding.path}\0${finding.discriminator ?? ''}`;
      if (!listed.has(key)) list.add(finding, () => finding);
      listed.add(key);
    }
    return list.result();
  });
}
