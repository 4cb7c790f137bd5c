import {
  type Bytes,
  type Exempted,
  escapeBytes,
  type Finding,
  type FoundNode,
  formatMode,
  isAtLeast,
  type RuleInfo,
  type RuleResult,
  type Severity,
} from '@hierwatch/contracts';
import type { Stat } from '@hierwatch/linux';
import { remedyCommand } from '../remedy.ts';
import type { Observation } from '../rule.ts';
import { type Cap, CappedList, type CappedState, type Keyed } from './capped-list.ts';
import { reportText } from './report-text.ts';

const FINDINGS_CAP: Cap = { items: 1000, pathBytes: 256 * 1024 };
const EXEMPTED_CAP: Cap = { items: 500, pathBytes: 64 * 1024 };
const MAX_DISCRIMINATOR_LENGTH = 200;

type Held = Omit<Observation, 'stat'> & { node: FoundNode | undefined };

export interface LedgerState {
  findings: CappedState<Held>;
  exempted: CappedState<Keyed & { reason: Bytes }>;
  worstSeverity: Severity | undefined;
}

function describeNode({ type, mode, uid, gid, inode }: Stat): FoundNode {
  return { type, mode: formatMode(mode), uid, gid, inode: inode.toString() };
}

function identity({ path, discriminator }: Keyed): { path: string; discriminator: string | undefined } {
  return {
    path: escapeBytes(path),
    discriminator: discriminator ? reportText(discriminator, MAX_DISCRIMINATOR_LENGTH) : undefined,
  };
}

/** What one rule found. */
export class RuleLedger {
  private readonly findings = new CappedList<Held>(FINDINGS_CAP);
  private readonly exempted = new CappedList<Keyed & { reason: Bytes }>(EXEMPTED_CAP);
  private worstSeverity: Severity | undefined;

  /** `fixedSeverity` overrides the rule's own and that of each finding. */
  constructor(
    private readonly info: RuleInfo,
    private readonly builtInExemption: (observation: Observation) => string | undefined,
    private readonly fixedSeverity?: Severity,
  ) {}

  record(observation: Observation): void {
    const { path, discriminator } = observation;
    const reason = observation.exemption ?? this.builtInExemption(observation);
    if (reason !== undefined) {
      this.exempted.add(observation, () => ({ path, discriminator, reason }));
      return;
    }
    const severity = this.fixedSeverity ?? observation.severity ?? this.info.severity;
    this.noteSeverity(severity);
    this.findings.add(observation, () => {
      const { stat, ...rest } = observation;
      return { ...rest, severity, node: stat && describeNode(stat) };
    });
  }

  state(): LedgerState {
    return { findings: this.findings.state(), exempted: this.exempted.state(), worstSeverity: this.worstSeverity };
  }

  merge({ findings, exempted, worstSeverity }: LedgerState): void {
    this.findings.merge(findings);
    this.exempted.merge(exempted);
    if (worstSeverity) this.noteSeverity(worstSeverity);
  }

  private noteSeverity(severity: Severity): void {
    if (!this.worstSeverity || isAtLeast(severity, this.worstSeverity)) this.worstSeverity = severity;
  }

  /** `blind`: a gap hides something that the rule should have seen. */
  close(blind: boolean): { result: RuleResult; findings: Finding[]; exempted: Exempted[] } {
    const { id } = this.info;
    const severity = this.fixedSeverity ?? this.info.severity;
    const findings = this.findings.result();
    const exempted = this.exempted.result();
    const [unlistedFrom] = [findings.cut?.from, exempted.cut?.from].filter((path) => path !== undefined).sort();
    const statusWithoutFindings = blind ? 'incomplete' : 'pass';
    return {
      result: {
        id,
        status: findings.total > 0 ? 'fail' : statusWithoutFindings,
        severity,
        count: findings.total,
        worstSeverity: this.worstSeverity,
        exemptedCount: exempted.total,
        unlistedFrom: unlistedFrom && escapeBytes(unlistedFrom),
      },
      findings: findings.items.map((held) => this.toFinding(held)),
      exempted: exempted.items.map((item) => ({ rule: id, ...identity(item), reason: reportText(item.reason) })),
    };
  }

  private toFinding(held: Held): Finding {
    const { advice, remedy, source } = held;
    return {
      rule: this.info.id,
      severity: held.severity ?? this.info.severity,
      ...identity(held),
      message: reportText(held.message),
      observed: reportText(held.observed),
      expected: reportText(held.expected),
      fix: {
        advice: advice === undefined ? this.info.fix : reportText(advice),
        command: remedy && remedyCommand(held.path, remedy),
        remedy,
      },
      node: held.node,
      source: source && { file: escapeBytes(source.file), line: source.line },
      details: held.details,
    };
  }
}
