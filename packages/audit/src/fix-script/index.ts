import { compareBytes, type Finding, type Remedy, shellWord, unescapeBytes } from '@hierwatch/contracts';
import { ACCESS_STEPS } from './bash/access.ts';
import { COMMON } from './bash/common.ts';
import { MAKE_DIRECTORY_STEP } from './bash/make-directory.ts';
import { REMOVE_STEP } from './bash/remove.ts';
import { TREE_STEP } from './bash/tree.ts';
import { inodeSteps, isTreeRemedy, scriptedRemedy, treeStep } from './steps.ts';

/** Every string is text from a valid report, which holds no control character and so cannot end a comment. */
export interface FixScriptSubject {
  hostname: string;
  /** The directory that was audited. */
  root: string;
  scannedAt: string;
  findings: Finding[];
}

interface Scripted {
  finding: Finding;
  remedy: Remedy;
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

function paragraph(findings: Finding[], steps: string[]): string[] {
  return [
    ...findings.map(({ rule, observed, expected }) => `  # ${rule}: found ${observed}; expected ${expected}.`),
    ...steps.map((step) => `  ${step}`),
    '',
  ];
}

function inodeLines(scripted: Scripted[]): string[] {
  // Stored findings on one path can come from different scans, and so be about different inodes.
  const groups = new Map<string, { findings: [Finding, ...Finding[]]; remedies: Remedy[] }>();
  for (const { finding, remedy } of scripted) {
    const { type, inode, mode, uid, gid } = finding.node ?? {};
    const key = [type, inode, mode, uid, gid, finding.path].join(' ');
    const group = groups.get(key);
    group?.findings.push(finding);
    group?.remedies.push(remedy);
    if (!group) groups.set(key, { findings: [finding], remedies: [remedy] });
  }
  // Deletions come first, because removing a hard link can be what lets another step change the inode.
  const rank = (remedies: Remedy[]): number => (remedies.some(({ action }) => action === 'remove') ? 0 : 1);
  return [...groups.values()]
    .sort((a, b) => rank(a.remedies) - rank(b.remedies))
    .flatMap(({ findings, remedies }) => paragraph(findings, inodeSteps(findings[0].path, findings[0].node, remedies)));
}

function treeLines(scripted: Scripted[]): string[] {
  return scripted.flatMap(({ finding, remedy }) =>
    isTreeRemedy(remedy) ? paragraph([finding], [treeStep(finding.path, finding.node, remedy)]) : [],
  );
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
  const scripted: Scripted[] = [];
  const manual: Finding[] = [];
  for (const finding of subject.findings.toSorted((a, b) => compareBytes(a.path, b.path))) {
    const remedy = scriptedRemedy(finding);
    if (remedy) scripted.push({ finding, remedy });
    else manual.push(finding);
  }
  const trees = treeLines(scripted);
  return [
    header(subject),
    COMMON + ACCESS_STEPS + REMOVE_STEP + MAKE_DIRECTORY_STEP + (trees.length > 0 ? TREE_STEP : ''),
    // In a function, so that a script which was cut short does nothing.
    'steps() {',
    ...inodeLines(scripted.filter(({ remedy }) => !isTreeRemedy(remedy))),
    // Trees come last, so that each step above finds its inode as the scan did.
    ...trees,
    '  exit "$status"',
    '}',
    ...manualLines(manual),
    '',
    'steps',
    '',
  ].join('\n');
}
