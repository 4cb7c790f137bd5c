import { compareBytes, type Finding, shellWord, unescapeBytes } from '@hierwatch/contracts';
import { LIBRARY } from './library.ts';
import { canBeScripted, stepsFor } from './steps.ts';

/** Every string is text from a valid report, which holds no control character and so cannot end a comment. */
export interface FixScriptSubject {
  hostname: string;
  /** The directory that was audited. */
  root: string;
  scannedAt: string;
  findings: Finding[];
}

function header({ hostname, root, scannedAt }: FixScriptSubject): string {
  return `#!/usr/bin/env bash
# Fixes for what Hierwatch found on ${hostname} at ${scannedAt}.
# Read the steps at the end, and delete any that you do not want. Then run it there, as root:
#
#   bash FILE [--dry-run] [--delete] [--root DIR]
#
# A step changes one inode, and only if that is still what the scan found and no symlink leads to it. Nothing is
# recursive, nothing is deleted without --delete, and a second run changes nothing. It exits 1 if it skipped a step.
set -u
root=${shellWord(unescapeBytes(root))}`;
}

function scriptedLines(findings: Finding[]): string[] {
  const byPath = new Map<string, Finding[]>();
  for (const finding of findings) byPath.set(finding.path, [...(byPath.get(finding.path) ?? []), finding]);
  return [...byPath].flatMap(([path, onPath]) => [
    ...onPath.map(({ rule, observed, expected }) => `  # ${rule}: found ${observed}; expected ${expected}.`),
    ...stepsFor(path, onPath).map((step) => `  ${step}`),
    '',
  ]);
}

function manualLines(findings: Finding[]): string[] {
  if (findings.length === 0) return [];
  return [
    '',
    '# These need a person’s judgement, and have no step above:',
    ...findings.flatMap(({ rule, path, message, fix }) => [
      '#',
      `# ${path} (${rule})`,
      `#   ${message} ${fix?.advice ?? ''}`,
    ]),
  ];
}

/** A bash script for a person to review and run. */
export function buildFixScript(subject: FixScriptSubject): string {
  const findings = subject.findings.toSorted((a, b) => compareBytes(a.path, b.path));
  return [
    header(subject),
    LIBRARY,
    // In a function, so that a script which was cut short does nothing.
    'steps() {',
    ...scriptedLines(findings.filter(canBeScripted)),
    '  exit "$status"',
    '}',
    ...manualLines(findings.filter((finding) => !canBeScripted(finding))),
    '',
    'steps',
    '',
  ].join('\n');
}
