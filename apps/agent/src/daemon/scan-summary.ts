import { ruleIdSchema, type ScanReport, type Severity, severitySchema } from '@hierwatch/contracts';
import { z } from 'zod';

export const scanSummarySchema = z.object({
  finishedAt: z.string(),
  durationSeconds: z.number(),
  entriesScanned: z.number(),
  gaps: z.number(),
  findings: z.array(z.object({ rule: ruleIdSchema, severity: severitySchema, count: z.number() })),
});
export type ScanSummary = z.infer<typeof scanSummarySchema>;

/** Findings past a rule's cap count under the rule's own severity. A rule that passes counts 0. */
export function summarise(report: ScanReport): ScanSummary {
  const findings = report.rules
    .filter(({ status }) => status !== 'not-applicable')
    .flatMap(({ id, severity: usual, count: total }) => {
      const counts = new Map<Severity, number>([[usual, total]]);
      for (const { rule, severity } of report.findings) {
        if (rule !== id || severity === usual) continue;
        counts.set(severity, (counts.get(severity) ?? 0) + 1).set(usual, (counts.get(usual) ?? 0) - 1);
      }
      return [...counts].map(([severity, count]) => ({ rule: id, severity, count }));
    });
  return {
    finishedAt: report.finishedAt,
    durationSeconds: Math.max(0, Date.parse(report.finishedAt) - Date.parse(report.startedAt)) / 1000,
    entriesScanned: report.entriesScanned,
    gaps: report.gaps.length,
    findings,
  };
}
