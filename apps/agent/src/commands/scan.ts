import type { ScanReport, Severity } from '@hierwatch/contracts';
import { scanExitCode } from '../exit-codes.ts';
import { terminalColours } from '../output/colours.ts';
import { formatJunit } from '../output/junit.ts';
import { toSarif } from '../output/sarif.ts';
import { formatScanText } from '../output/scan-text.ts';
import { warnAboutRoot } from '../root-warning.ts';
import { runScan, type ScanSettings } from '../run-scan.ts';

interface ScanCommandOptions extends ScanSettings {
  format: 'text' | 'json' | 'sarif' | 'junit';
  failOn: Severity;
  all?: boolean;
}

function formatReport(
  report: ScanReport,
  { format, failOn, all = false }: ScanCommandOptions,
  rootWarning: string | undefined,
): string {
  if (format === 'text')
    return formatScanText(report, {
      colours: terminalColours(),
      all,
      howToListAll: 'add --all to list them',
      rootWarning,
    });
  if (format === 'junit') return formatJunit(report, failOn);
  return `${JSON.stringify(format === 'sarif' ? toSarif(report, rootWarning) : report, null, 2)}\n`;
}

export async function scanCommand(options: ScanCommandOptions): Promise<void> {
  const rootWarning = warnAboutRoot(options);
  const report = await runScan(options);
  process.exitCode = scanExitCode(report, options.failOn);
  process.stdout.write(formatReport(report, options, rootWarning));
}
