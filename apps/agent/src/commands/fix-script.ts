import { buildFixScript, buildPlaybook, partsAt } from '@hierwatch/audit/catalogue';
import {
  type Finding,
  isAtLeast,
  pathComponents,
  type ScanReport,
  type Severity,
  unescapeBytes,
} from '@hierwatch/contracts';
import { counted } from '../output/wording.ts';
import { readReport } from '../read-report.ts';
import { runScan, type ScanSettings } from '../run-scan.ts';

interface FixScriptOptions extends ScanSettings {
  from?: string;
  format: 'bash' | 'ansible';
  rule: string[];
  path: string[];
  severity?: Severity;
}

function choose(
  { findings, rules }: ScanReport,
  { rule: ids, path: paths, severity = 'low' }: FixScriptOptions,
): Finding[] {
  const unknown = ids.find((id) => !rules.some((result) => result.id === id));
  if (unknown !== undefined) throw new Error(`The scan has no rule "${unknown}".`);
  const relative = paths.find((path) => !path.startsWith('/'));
  if (relative !== undefined) throw new Error(`--path ${relative} must be absolute, as the scan shows it.`);

  const places = paths.map((path) => `/${pathComponents(unescapeBytes(path)).join('/')}`);
  return findings
    .filter((finding) => isAtLeast(finding.severity, severity) && (ids.length === 0 || ids.includes(finding.rule)))
    .flatMap((finding) => (places.length === 0 ? finding : partsAt(finding, places)));
}

export async function fixScriptCommand(options: FixScriptOptions): Promise<void> {
  const report = options.from === undefined ? await runScan(options) : readReport(options.from);
  const findings = choose(report, options);
  const { hostname, machineIdHash } = report.host;
  const subject = { hostname, machineIdHash, root: report.root, scannedAt: report.finishedAt, findings };
  // An image's hostname is not that of the machine which has it mounted.
  const names = report.root === '/' ? [...new Set([hostname, 'localhost'])] : ['localhost'];
  process.stdout.write(options.format === 'ansible' ? buildPlaybook([{ ...subject, names }]) : buildFixScript(subject));

  const unlisted = report.rules.reduce((sum, { count }) => sum + count, 0) - report.findings.length;
  if (unlisted > 0)
    console.error(`The scan left ${counted(unlisted, 'finding')} unlisted. Run this script, then make another.`);
  if (!report.complete)
    console.error(`The scan could not see ${counted(report.gaps.length, 'place')}, so there may be more to fix.`);
}
