import type { Bytes, Severity } from '@hierwatch/contracts';
import type { Line } from '@hierwatch/tmpfiles';
import { reportText } from '../../../engine/report-text.ts';
import type { Observation, RuleContext } from '../../../rule.ts';
import { type ConfigScope, placeToEdit } from '../config-scopes.ts';
import { renderLine } from '../line-text.ts';

/** What is wrong with one line. Any text of a line in it comes from `renderLine`. */
export interface Harm {
  /** Above low only where data is at stake. */
  severity: Severity;
  /** What will happen. */
  message: Bytes;
  /** Where the line as rendered would not show the fault. */
  observed?: Bytes;
  /** The lines that take its place. */
  corrected: Bytes[];
  /** Where they go, if not where the line is. */
  place?: Bytes;
  /** What else to know before making the change. */
  note?: Bytes;
}

export interface Hazard {
  /** Part of the discriminator, so it must not change. */
  id: string;
  /** Whether it is also asked about the lines of packages. It must then stay quiet about what distributions ship. */
  judgesVendorLines?: true;
  judge(line: Line, scope: ConfigScope, context: RuleContext): Harm | undefined;
}

export function describeHarm(id: string, line: Line, harm: Harm): Observation {
  const quoted = harm.corrected.map((text) => `\`${text}\``).join(' and ');
  const advice = `In ${harm.place ?? placeToEdit(line)}, write ${quoted} instead.`;
  return {
    path: line.source.file,
    severity: harm.severity,
    message: harm.message,
    observed: harm.observed ?? renderLine(line),
    expected: harm.corrected.length > 1 ? quoted : harm.corrected.join(''),
    advice: harm.note ? `${advice} ${harm.note}` : advice,
    source: line.source,
    details: { hazard: id, corrected: harm.corrected.map((text) => reportText(text)) },
  };
}
