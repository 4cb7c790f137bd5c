// From findings to the lines of bash that mend them. The script and the playbook both run these lines.
import { compareBytes, type Finding, type Remedy } from '@hierwatch/contracts';
import { ACCESS_STEPS } from './bash/access.ts';
import { COMMON } from './bash/common.ts';
import { MAKE_DIRECTORY_STEP } from './bash/make-directory.ts';
import { REMOVE_STEP } from './bash/remove.ts';
import { TREE_STEP } from './bash/tree.ts';
import { comment } from './quoting.ts';
import { inodeSteps, isTreeRemedy, scriptedRemedy, treeStep } from './steps.ts';

export interface FixPlan {
  /** Indented by two spaces, with comments. */
  steps: string[];
  hasTrees: boolean;
  /** Comments on the findings that need a person. */
  manual: string[];
}

interface Scripted {
  finding: Finding;
  remedy: Remedy;
}

function paragraph(findings: Finding[], steps: string[]): string[] {
  return [
    ...findings.map(
      ({ rule, observed, expected }) => `  ${comment(`${rule}: found ${observed}; expected ${expected}.`)}`,
    ),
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
  return findings.flatMap(({ rule, path, message, fix }) => [
    '#',
    comment(`${path} (${rule})`),
    comment(`  ${message} ${fix?.advice ?? ''}`),
  ]);
}

export function planFixes(findings: Finding[]): FixPlan {
  const scripted: Scripted[] = [];
  const manual: Finding[] = [];
  for (const finding of findings.toSorted((a, b) => compareBytes(a.path, b.path))) {
    const remedy = scriptedRemedy(finding);
    if (remedy) scripted.push({ finding, remedy });
    else manual.push(finding);
  }
  // Trees come last, so that each other step finds its inode as the scan did.
  const trees = treeLines(scripted);
  const steps = [...inodeLines(scripted.filter(({ remedy }) => !isTreeRemedy(remedy))), ...trees];
  return { steps, hasTrees: trees.length > 0, manual: manualLines(manual) };
}

/** The functions that steps call. They expect $root, and read the options. */
export function stepFunctions(hasTrees: boolean): string {
  return COMMON + ACCESS_STEPS + REMOVE_STEP + MAKE_DIRECTORY_STEP + (hasTrees ? TREE_STEP : '');
}

export const MANUAL_HEADING = '# These need a person’s judgement, and have no step above:';
