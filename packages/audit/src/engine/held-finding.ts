import { type Bytes, escapeBytes, type Finding, formatMode, type RuleInfo, type Severity } from '@hierwatch/contracts';
import type { Stat } from '@hierwatch/linux';
import { harmlessRemedy, remedyCommand } from '../remedy.ts';
import type { Observation } from '../rule.ts';
import type { Keyed } from './capped-list.ts';
import { reportText } from './report-text.ts';

const MAX_DISCRIMINATOR_LENGTH = 200;

/** An observation as it is kept until the scan ends: plain data, which can be sent to another thread. */
export interface HeldFinding extends Observation {
  severity: Severity;
}

/** The walker reuses its entry for the next name, so an entry's metadata must be copied. */
export function hold(observation: Observation, severity: Severity): HeldFinding {
  const stat: (Stat & { snapshot?(): Stat }) | undefined = observation.stat;
  return { ...observation, severity, stat: stat?.snapshot?.() ?? stat };
}

export function identityOf({ path, discriminator }: Keyed): { path: string; discriminator: string | undefined } {
  return {
    path: escapeBytes(path),
    discriminator: discriminator ? reportText(discriminator, MAX_DISCRIMINATOR_LENGTH) : undefined,
  };
}

/** `root` is the audited directory on the host, which commands must name to act on an image. */
export function toFinding(held: HeldFinding, info: RuleInfo, root: Bytes): Finding {
  const { advice, source, stat } = held;
  const remedy = held.remedy && harmlessRemedy(held.remedy, stat);
  return {
    rule: info.id,
    severity: held.severity,
    ...identityOf(held),
    message: reportText(held.message),
    observed: reportText(held.observed),
    expected: reportText(held.expected),
    fix: {
      advice: advice === undefined ? info.fix : reportText(advice),
      command: remedy && remedyCommand(held.path, remedy, root),
      remedy,
    },
    node: stat && {
      type: stat.type,
      mode: formatMode(stat.mode),
      uid: stat.uid,
      gid: stat.gid,
      inode: `${stat.inode}`,
    },
    source: source && { file: escapeBytes(source.file), line: source.line },
    details: held.details,
    covers: held.covers,
  };
}
