import { type Finding, shellWord, unescapeBytes } from '@hierwatch/contracts';
import { MANUAL_HEADING, planFixes, stepFunctions } from './plan.ts';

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
# A step takes access away, creates a missing directory, or deletes one name. It acts only if the path is still what
# the scan found and no symlink leads to it. Only restrict_tree steps are recursive. Nothing is deleted without
# --delete, or while it is in use. A second run changes nothing. The script exits 1 if a step was skipped or failed.
set -u
root=${shellWord(unescapeBytes(root))}`;
}

/** A bash script for a person to review and run. */
export function buildFixScript(subject: FixScriptSubject): string {
  const { steps, hasTrees, manual } = planFixes(subject.findings);
  return [
    header(subject),
    stepFunctions(hasTrees),
    // In a function, so that a script which was cut short does nothing.
    'steps() {',
    ...steps,
    '  exit "$status"',
    '}',
    ...(manual.length > 0 ? ['', MANUAL_HEADING, ...manual] : []),
    '',
    'steps',
    '',
  ].join('\n');
}
