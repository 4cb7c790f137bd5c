// The facts about one finding that several formats print.
import {
  bytesOf,
  type Finding,
  formatSize,
  isPolicyRule,
  type PolicySection,
  rollUpOf,
  type ScanReport,
  shellWord,
  toBytes,
  unescapeBytes,
} from '@hierwatch/contracts';
import { counted } from './wording.ts';

export type DetailRow = [label: string, value: string];
type ScanScope = Pick<ScanReport, 'root' | 'profile' | 'policy'>;

/** The rows whose value is meant to be pasted into a shell. */
export const COMMAND_LABELS = ['command', 'script'];

/** How many entries a roll-up covers, and the size, as far as the finding has them. */
export function describeExtent(finding: Finding): string[] {
  const rollUp = rollUpOf(finding);
  const bytes = bytesOf(finding);
  return [
    ...(rollUp ? [counted(rollUp.count, 'entry', 'entries')] : []),
    ...(bytes === undefined ? [] : [formatSize(bytes)]),
  ];
}

/** A whole tree has no one-line fix that is safe, so this is the command that prints a script for it. */
export function fixScriptCommandFor(
  { rule, path, fix }: Finding,
  { root, profile, policy }: ScanScope,
): string | undefined {
  if (!fix?.remedy || fix.command) return undefined;
  return [
    'hierwatch-agent fix-script',
    ...(root === '/' ? [] : [`--root ${shellWord(unescapeBytes(root))}`]),
    ...(profile === 'default' ? [] : [`--profile ${profile}`]),
    ...(isPolicyRule(rule) && policy ? policyFlags(policy) : []),
    // --path takes the escaped form that scans print.
    `--rule ${rule} --path ${shellWord(toBytes(path))}`,
  ].join(' ');
}

export function detailRows(finding: Finding, scope: ScanScope, maxExamples?: number): DetailRow[] {
  const { observed, expected, source, fix } = finding;
  const row = (label: string, value: string | undefined): DetailRow[] => (value ? [[label, value]] : []);
  return [
    ...row('observed', observed),
    ...row('expected', expected),
    ...(rollUpOf(finding)?.examples ?? []).slice(0, maxExamples).flatMap((path) => row('example', path)),
    ...row('line', source && `${source.file}:${source.line}`),
    ...row('package', finding.package),
    ...row('fix', fix?.advice),
    ...row('command', fix?.command),
    ...row('script', fixScriptCommandFor(finding, scope)),
  ];
}

function policyFlags({ policies, benchmarks }: PolicySection): string[] {
  const files = policies.flatMap(({ file }) => (file ? `--policy ${shellWord(unescapeBytes(file))}` : []));
  return [...files, ...benchmarks.map((name) => `--benchmark ${name}`)];
}
