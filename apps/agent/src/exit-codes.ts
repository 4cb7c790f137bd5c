import { isAtLeast, type ScanReport, type Severity } from '@hierwatch/contracts';

export const EXIT = { clean: 0, findings: 1, couldNotRun: 2, incomplete: 3 } as const;

export function scanExitCode(report: ScanReport, failOn: Severity): number {
  if (report.rules.some(({ worstSeverity }) => worstSeverity && isAtLeast(worstSeverity, failOn))) return EXIT.findings;
  return report.complete ? EXIT.clean : EXIT.incomplete;
}
