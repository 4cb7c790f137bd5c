// The `tmpfiles` section of a report.
import {
  type Bytes,
  TMPFILES_VIEW_LIMITS as LIMITS,
  type TmpfilesOutlook,
  type TmpfilesView,
  type TmpfilesViewFile,
  type TmpfilesViewLine,
  toBytes,
  unescapeBytes,
} from '@hierwatch/contracts';
import type { Config, Source } from '@hierwatch/tmpfiles';
import { Exclusions } from './engine/exclusions.ts';
import { reportText } from './engine/report-text.ts';
import type { Facts } from './rule.ts';
import { renderLine } from './rules/support/line-text.ts';
import { ENTRY_LIMITS, linesWithinLimits, type RunName } from './tmpfiles-limits.ts';
import { planFromFacts } from './tmpfiles-plan.ts';

function short(bytes: Bytes): string {
  return reportText(bytes, LIMITS.text);
}

/** Shortens the fields of a plan's item, which are escaped already. */
function shortened<Item extends object>(item: Item): Item {
  const fit = (value: unknown): unknown => (typeof value === 'string' ? short(unescapeBytes(value)) : value);
  return Object.fromEntries(Object.entries(item).map(([key, value]) => [key, fit(value)])) as Item;
}

function placeOf({ file, line }: Source): { file: string; line: number } {
  return { file: short(file), line };
}

/** A line that is wrong in either run is shown as that. */
function linesByFile({ boot, timer }: Config): Map<Bytes, Map<number, TmpfilesViewLine>> {
  const files = new Map<Bytes, Map<number, TmpfilesViewLine>>();
  const put = ({ file, line }: Source, fields: Omit<TmpfilesViewLine, 'line'>): void => {
    files.set(file, (files.get(file) ?? new Map()).set(line, { line, ...fields }));
  };
  for (const line of boot.lines) put(line.source, { state: 'effective', text: short(renderLine(line)) });
  for (const [lineSet, other, run] of [
    [timer, boot, 'cleanup'],
    [boot, timer, 'boot'],
  ] as const) {
    const winsInOther = new Set(other.lines);
    for (const { loser, winner } of lineSet.conflicts) {
      const during = winsInOther.has(loser) ? run : undefined;
      put(loser.source, { state: 'overridden', text: short(renderLine(loser)), by: placeOf(winner.source), during });
    }
  }
  for (const { source, message, text } of boot.invalid)
    put(source, { state: 'invalid', text: short(text) || undefined, message: short(message) });
  return files;
}

function listFiles(config: Config): TmpfilesViewFile[] {
  const byFile = linesByFile(config);
  const files = config.files.slice(0, LIMITS.files).map(({ path, state, by }) => {
    const lines = [...(byFile.get(path)?.values() ?? [])].sort((a, b) => a.line - b.line);
    return { path: short(path), state, by: by && short(by), totalLines: lines.length, lines };
  });
  // Where not all lines fit, the faulty ones go first.
  const rank = ({ state }: TmpfilesViewLine): number => Number(state === 'effective');
  const all = files.flatMap(({ lines }) => lines);
  const kept = new Set(all.sort((a, b) => rank(a) - rank(b)).slice(0, LIMITS.lines));
  return files.map((file) => ({ ...file, lines: file.lines.filter((line) => kept.has(line)) }));
}

function outlookOf(facts: Facts, run: RunName, exclusions: Exclusions, maxEntries: number): TmpfilesOutlook {
  const boot = run === 'boot';
  const { lines, cutShort } = linesWithinLimits(facts, run, exclusions, maxEntries);
  const plan = planFromFacts(
    facts,
    { operations: boot ? ['create', 'remove'] : ['clean'], boot },
    { lines, maxChanges: LIMITS.changes, skipVolatile: boot },
  );
  const isShown = ({ path }: { path: string }): boolean => !exclusions.covering(unescapeBytes(path));
  const firstOf = <Item extends { path: string }>(items: Item[]): Item[] =>
    items.filter(isShown).slice(0, LIMITS.notes).map(shortened);
  return {
    complete: plan.complete && cutShort.length === 0,
    totalChanges: plan.totalChanges,
    bytesFreed: plan.bytesFreed,
    changes: plan.changes.filter(isShown).map(({ before, after, ...change }) => shortened(change)),
    cutShort: cutShort
      .slice(0, LIMITS.notes)
      .map(({ line, message }) => ({ path: short(line.path), ...placeOf(line.source), message })),
    failures: firstOf(plan.failures),
    gaps: firstOf(plan.gaps.map(({ path, message }) => ({ path, message }))),
  };
}

/** Never throws: a part that fails is left out, and `problems` says why. It holds no time, so that it rarely changes. */
export function viewTmpfiles(facts: Facts, exclude: Bytes[] = [], entryLimits = ENTRY_LIMITS): TmpfilesView {
  const problems: string[] = [];
  const attempt = <Part>(what: string, work: () => Part): Part | undefined => {
    try {
      return work();
    } catch (error) {
      problems.push(short(toBytes(`${what} failed: ${error instanceof Error ? error.message : String(error)}`)));
      return undefined;
    }
  };

  const listing = attempt('Reading tmpfiles.d', () => {
    const { config } = facts.tmpfiles;
    for (const { path, explanation } of config.unseen) problems.push(short(`${path}: ${explanation}`));
    return { systemdVersion: config.boot.systemdVersion, totalFiles: config.files.length, files: listFiles(config) };
  });
  const predict = (run: RunName): TmpfilesOutlook | undefined =>
    listing &&
    attempt(`Predicting the next ${run}`, () => outlookOf(facts, run, new Exclusions(exclude), entryLimits[run]));
  const outlooks = { cleanup: predict('cleanup'), boot: predict('boot') };
  return { totalFiles: 0, files: [], ...listing, ...outlooks, problems: problems.slice(-LIMITS.notes) };
}
