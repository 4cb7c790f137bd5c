import {
  type Bytes,
  isFlood,
  isPolicyRule,
  type Resolution,
  type RuleResult,
  type ScanReport,
  UNUSABLE_POLICY,
  unescapeBytes,
} from '@hierwatch/contracts';
import { coveredBy, holdsAnyOf } from './places.ts';
import { isReplacedBy } from './replacement.ts';

export interface FindingIdentity {
  rule: string;
  path: string;
  discriminator?: string | undefined;
  /** For a policy's rule: its revision when this was last found. */
  ruleRevision?: string | null | undefined;
}

/** A finding whose content can be compared. */
export interface Comparable extends FindingIdentity {
  severity: string;
  evidenceHash: string;
  covers?: string[] | undefined;
}

/** What a scan says of where it looked. */
export type Coverage = Pick<ScanReport, 'rules' | 'gaps' | 'skipped' | 'exempted'>;

export interface Changes<Open, Reported> {
  opened: Reported[];
  /** Still there, with another severity or other evidence. */
  revised: { open: Open; reported: Reported }[];
  closed: { open: Open; resolution: Resolution }[];
  /** Not reported, but still open, because the scan could not have seen them. */
  unseen: Open[];
}

/** No part can hold a line break. */
export function findingKey({ rule, path, discriminator = '' }: FindingIdentity): string {
  return `${rule}\n${path}\n${discriminator}`;
}

function hiddenFrom(rule: RuleResult, places: Coverage['gaps']): Coverage['gaps'] {
  return places.filter((place) => place.rules?.includes(rule.id) ?? true);
}

function blindSpotsOf(rule: RuleResult, allGaps: Coverage['gaps']): (path: string) => boolean {
  const gaps = hiddenFrom(rule, allGaps);
  const cut: Bytes | undefined = rule.unlistedFrom === undefined ? undefined : unescapeBytes(rule.unlistedFrom);
  // It missed something and does not say where.
  if (rule.status === 'incomplete' && gaps.length === 0 && cut === undefined) return () => true;
  const isInGap = coveredBy(gaps);
  return (path) => isInGap(path) || (cut !== undefined && unescapeBytes(path) >= cut);
}

type AbsenceJudge = (finding: FindingIdentity) => Resolution | undefined;

function judgeAbsenceFrom(rule: RuleResult, { gaps, skipped }: Coverage): AbsenceJudge {
  const isBlindTo = blindSpotsOf(rule, gaps);
  const skips = coveredBy(hiddenFrom(rule, skipped));
  const hasGapBelow = holdsAnyOf(hiddenFrom(rule, gaps));
  const hasExclusionBelow = holdsAnyOf(hiddenFrom(rule, skipped).filter(({ reason }) => reason === 'excluded'));
  return (finding) => {
    if (isBlindTo(finding.path)) return undefined;
    if (skips(finding.path)) return 'excluded';
    // A flood's entries may lie anywhere below its path, so the scan must have seen all of that.
    if (isFlood(finding) && hasGapBelow(finding.path)) return undefined;
    if (isFlood(finding) && hasExclusionBelow(finding.path)) return 'excluded';
    // It may have gone only because the rule now demands something else.
    if (finding.ruleRevision && finding.ruleRevision !== rule.revision) return 'disabled';
    return rule.status === 'not-applicable' ? 'not-applicable' : 'fixed';
  };
}

/** Says why a finding that the scan does not report closes, or nothing if it stays open. */
function judgeAbsence(coverage: Coverage): AbsenceJudge {
  const rules = new Map(coverage.rules.map((rule) => [rule.id, rule]));
  const judges = new Map<RuleResult, AbsenceJudge>();
  const exempted = new Set(coverage.exempted.map(findingKey));
  const ranEveryPolicy = !coverage.gaps.some(({ reason }) => reason === UNUSABLE_POLICY);
  return (finding) => {
    const rule = rules.get(finding.rule);
    if (!rule) return isPolicyRule(finding.rule) && ranEveryPolicy ? 'disabled' : undefined;
    // The report states these two outright, so no gap puts them in doubt.
    if (rule.disabled) return 'disabled';
    if (exempted.has(findingKey(finding))) return 'exempted';
    if (!judges.has(rule)) judges.set(rule, judgeAbsenceFrom(rule, coverage));
    return judges.get(rule)?.(finding);
  };
}

/** What a newer scan does to a host's open findings. Applying the same scan again changes nothing. */
export function reconcile<Open extends Comparable, Reported extends Comparable>(
  openFindings: Open[],
  reportedFindings: Reported[],
  coverage: Coverage,
): Changes<Open, Reported> {
  const changes: Changes<Open, Reported> = { opened: [], revised: [], closed: [], unseen: [] };
  const absent = new Map(openFindings.map((finding) => [findingKey(finding), finding]));

  for (const reported of reportedFindings) {
    const key = findingKey(reported);
    const open = absent.get(key);
    absent.delete(key);
    if (!open) changes.opened.push(reported);
    else if (open.severity !== reported.severity || open.evidenceHash !== reported.evidenceHash) {
      changes.revised.push({ open, reported });
    }
  }

  const resolutionOf = judgeAbsence(coverage);
  const isReplaced = isReplacedBy(reportedFindings, changes.opened);
  for (const open of absent.values()) {
    const resolution = isReplaced(open) ? 'replaced' : resolutionOf(open);
    if (resolution) changes.closed.push({ open, resolution });
    else changes.unseen.push(open);
  }
  return changes;
}
