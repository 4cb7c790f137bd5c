import { type Bytes, type NodeType, parentPath } from '@hierwatch/contracts';
import {
  type Entry,
  type Handover,
  type Helpers,
  type Mount,
  PathMap,
  resumeWalk,
  type Tree,
  UnseenError,
  unseenMount,
  type Visitor,
  type WalkOptions,
  walk,
} from '@hierwatch/linux';
import type { Rule, Surroundings } from '../rule.ts';
import type { Coverage } from './coverage.ts';
import { excludedPlace } from './exclusions.ts';
import { AT_THE_ROOT, entryAt, inside, type Part, partAt, topEntry } from './part.ts';
import type { PathMatcher } from './path-matcher.ts';
import type { RuleRun } from './rule-run.ts';
import { type Scope, SEEN_ELSEWHERE } from './scope.ts';
import { type Referral, ReferToMainThread } from './threads/referral.ts';

export interface Progress {
  entriesScanned: number;
  directory: Bytes;
}

/** The other threads of a scan. */
export interface Colleagues extends Helpers {
  /** Tells them how many entries this thread has seen. Gives the sum of theirs. */
  exchangeCounts(entriesScanned: number): number;
  /** Absent on the main thread. */
  refer?(referral: Referral): void;
}

interface EntryCheck {
  run: RuleRun;
  check: NonNullable<Rule['entries']>['check'];
}

const PROGRESS_INTERVAL = 4096;
const NO_WATCHERS: readonly Visitor[] = [];

/** The one pass over the tree, which feeds every rule's entry check and watches. */
export class AuditWalk {
  entriesScanned = 0;
  colleagues: Colleagues | undefined;
  private readonly checksByType = new Map<NodeType, EntryCheck[]>();
  private readonly waitingWatchers = new Map<Bytes, Visitor[]>();
  /** The way down to each watch, which stays on this thread as the watch does. */
  private readonly aboveWatches = new PathMap<true>();
  /** Mounts below a place that is scanned under another path. */
  private readonly strandedMounts: Mount[] = [];
  private onlyWatching = false;

  constructor(
    private readonly tree: Tree,
    private readonly scope: Scope,
    private readonly runs: RuleRun[],
    private readonly coverage: Coverage,
    private readonly onProgress?: (progress: Progress) => void,
  ) {
    for (const run of runs) {
      const { entries } = run.rule;
      if (entries) for (const type of entries.types) append(this.checksByType, type, { run, check: entries.check });
    }
  }

  /** Walks the whole tree, after the rules have said what they watch. */
  run(): void {
    for (const { path, visitor } of this.runs.flatMap((run) => run.watches)) {
      append(this.waitingWatchers, path, visitor);
      for (let above = path; !this.aboveWatches.has(above); above = parentPath(above))
        this.aboveWatches.set(above, true);
    }
    this.runPart(() => ({ path: '/', surroundings: AT_THE_ROOT }));

    // What is left lies in a bind mount whose entries were checked under another name.
    this.onlyWatching = true;
    for (const path of this.waitingWatchers.keys()) {
      if (!this.scope.leftOut(path)) walk(this.tree, path, this.auditOf(path, AT_THE_ROOT));
    }
    this.onlyWatching = false;
  }

  /** `locate` may throw UnseenError. */
  runPart(locate: () => Part): void {
    this.walkPart(locate);
    this.walkStrandedMounts();
  }

  /** Does what another thread has handed over. */
  resume(handover: Handover): void {
    resumeWalk(this.tree, handover, (path, memo) => this.auditOf(path, memo as Surroundings), this.walkOptions());
    this.walkStrandedMounts();
  }

  /** Runs a check that a worker thread could not finish. */
  takeUp({ rule, path, stat, surroundings }: Referral): void {
    const entryCheck = this.checksByType.get(stat.type)?.find(({ run }) => run.rule.info.id === rule);
    if (entryCheck) this.runCheck(entryCheck, entryAt(this.tree, path, stat), surroundings);
  }

  private walkOptions(): WalkOptions {
    return { refuseMount: (mount) => this.scope.refuseMount(mount), helpers: this.colleagues };
  }

  private walkStrandedMounts(): void {
    for (let mount = this.strandedMounts.pop(); mount; mount = this.strandedMounts.pop()) {
      const { path } = mount;
      const refusal = this.tree.holdsFiles(mount) ? this.scope.refuseMount(mount) : unseenMount(mount);
      if (!refusal) this.walkPart(() => partAt(this.tree, path));
      else if (refusal.reason === SEEN_ELSEWHERE) this.strandedMounts.push(...this.scope.mountsBelow(path));
      else this.unseen(refusal);
    }
  }

  private walkPart(locate: () => Part): void {
    try {
      const { path, surroundings } = locate();
      const excluded = this.scope.exclusions.covering(path);
      if (excluded) throw excluded;
      const top = topEntry(this.tree, path);
      if (!top) throw new UnseenError(path, 'changed', 'Not read: it was moved or removed during the scan.');
      this.check(top, surroundings);
      const audit = this.auditOf(path, inside(path, top, surroundings));
      walk(this.tree, path, audit, this.walkOptions());
    } catch (error) {
      if (!(error instanceof UnseenError)) throw error;
      this.unseen(error);
    }
  }

  private auditOf(path: Bytes, surroundings: Surroundings): DirectoryAudit {
    const excluded = this.scope.exclusions.atRoot?.follow(path);
    return this.enter(path, surroundings, excluded, NO_WATCHERS);
  }

  /** The visitor of a directory, with the watchers that come down into it and those that start there. */
  enter(
    path: Bytes,
    surroundings: Surroundings,
    excluded: PathMatcher | undefined,
    inherited: readonly Visitor[],
  ): DirectoryAudit {
    if (!this.aboveWatches.has(path))
      return new DirectoryAudit(this, surroundings, excluded, inherited, inherited.length === 0);
    const starting = this.waitingWatchers.get(path) ?? [];
    this.waitingWatchers.delete(path);
    return new DirectoryAudit(this, surroundings, excluded, [...inherited, ...starting], false);
  }

  refuse(directory: Entry): UnseenError | undefined {
    return (
      this.scope.refuseStore(directory) ?? (this.onlyWatching ? undefined : this.scope.refuseDuplicate(directory.path))
    );
  }

  check(entry: Entry, surroundings: Surroundings): void {
    if (this.onlyWatching) return;
    this.entriesScanned += 1;
    if (this.entriesScanned % PROGRESS_INTERVAL === 0) {
      const elsewhere = this.colleagues?.exchangeCounts(this.entriesScanned) ?? 0;
      this.onProgress?.({ entriesScanned: this.entriesScanned + elsewhere, directory: entry.directory });
    }
    const checks = this.checksByType.get(entry.type);
    if (checks) for (const entryCheck of checks) this.runCheck(entryCheck, entry, surroundings);
  }

  private runCheck({ run, check }: EntryCheck, entry: Entry, surroundings: Surroundings): void {
    try {
      check(entry, run, surroundings);
    } catch (error) {
      if (error instanceof UnseenError) run.unseen({ ...error, path: entry.path });
      else if (error instanceof ReferToMainThread && this.colleagues?.refer) {
        this.colleagues.refer({ rule: run.rule.info.id, path: entry.path, stat: entry.snapshot(), surroundings });
      } else run.abandon(error);
    }
  }

  unseen(problem: UnseenError): void {
    // Such a mount is a part of its own.
    if (problem.deliberate && this.scope.optedIn.has(problem.path)) return;
    if (problem.reason === SEEN_ELSEWHERE) this.strandedMounts.push(...this.scope.mountsBelow(problem.path));
    this.coverage.record(problem);
    if (!problem.deliberate) for (const run of this.runs) run.noteWalkGap(problem.path);
  }
}

class DirectoryAudit implements Visitor {
  readonly memo: Surroundings | undefined;

  constructor(
    private readonly audit: AuditWalk,
    private readonly surroundings: Surroundings,
    private readonly excluded: PathMatcher | undefined,
    private readonly watchers: readonly Visitor[],
    isShareable: boolean,
  ) {
    this.memo = isShareable ? surroundings : undefined;
  }

  visit(entry: Entry): Visitor | undefined {
    const { audit, surroundings, watchers } = this;
    const isDirectory = entry.type === 'directory';
    const excluded = this.excluded?.step(entry.name);
    const refusal = excluded?.matched ? excludedPlace(entry.path) : isDirectory && audit.refuse(entry);
    if (refusal) {
      this.unseen(refusal);
      return undefined;
    }
    audit.check(entry, surroundings);
    const inherited = watchers.length === 0 ? NO_WATCHERS : watchers.flatMap((watcher) => watcher.visit(entry) ?? []);
    if (!isDirectory) return undefined;
    const { path } = entry;
    return audit.enter(path, inside(path, entry, surroundings), excluded, inherited);
  }

  unseen(problem: UnseenError): void {
    this.audit.unseen(problem);
    for (const watcher of this.watchers) watcher.unseen(problem);
  }

  leave(): void {
    for (const watcher of this.watchers) watcher.leave?.();
  }
}

function append<Key, Value>(map: Map<Key, Value[]>, key: Key, value: Value): void {
  map.set(key, [...(map.get(key) ?? []), value]);
}
