import type { Severity } from '@hierwatch/contracts';
import { scanExitCode } from '../exit-codes.ts';
import { terminalColours } from '../output/colours.ts';
import { formatScanText } from '../output/scan-text.ts';
import { runScan, type ScanSettings } from '../run-scan.ts';

interface ScanCommandOptions extends ScanSettings {
  format: 'text' | 'json';
  failOn: Severity;
  all?: boolean;
}

export async function scanCommand(options: ScanCommandOptions): Promise<void> {
  const report = await runScan(options);
  process.exitCode = scanExitCode(report, options.failOn);
  process.stdout.write(
    options.format === 'json'
      ? `${JSON.stringify(report, null, 2)}\n`
      : formatScanText(report, { colours: terminalColours(), all: options.all ?? false }),
  );
}
