import { type Bytes, parentPath } from '@hierwatch/contracts';
import {
  type Entry,
  type Handover,
  type IdleWorkers,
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
import type { Surroundings } from '../rule.ts';
import type { Coverage } from './coverage.ts';
import type { EntryChecks } from './entry-checks.ts';
import { excludedPlace } from './exclusions.ts';
import { mayBeRoot } from './nested-roots.ts';
import type { PathMatcher } from './path-matcher.ts';
import { walkForPatterns } from './pattern-walk.ts';
import type { RuleRun } from './rule-run.ts';
import { type Scope, SEEN_ELSEWHERE } from './scope.ts';
import { type Subtree, subtreeAt, topEntry } from './subtree.ts';
import { AT_THE_ROOT, inside, withNesting } from './surroundings.ts';

export interface Progress {
  entriesScanned: number;
  directory: Bytes;
}

/** The other threads of a scan. */
export interface OtherWorkers extends IdleWorkers {
  /** Publishes how many entries this thread has seen, and returns the sum of the others' counts. */
  exchangeCounts(entriesScanned: number): number;
}

const PROGRESS_INTERVAL = 4096;
const NO_WATCHERS: readonly Visitor[] = [];

/** The one pass over the tree, which feeds every rule's entry check and watches. */
export class AuditWalk {
  entriesScanned = 0;
  otherWorkers: OtherWorkers | undefined;
  private readonly waitingWatchers = new Map<Bytes, Visitor[]>();
  /** The directories at and above each watch. A watch runs on this thread, so they are never handed over. */
  private readonly aboveWatches = new PathMap<true>();
  /** Mounts below a bind mount. The bind mount is scanned under its other path, so they need a walk of their own. */
  private readonly pendingMounts: Mount[] = [];
  /** Places that this walk leaves out, and that a policy's pattern may still name. */
  private readonly leftOut: UnseenError[] = [];
  private onlyWatching = false;

  constructor(
    private readonly tree: Tree,
    private readonly scope: Scope,
    private readonly runs: RuleRun[],
    private readonly checks: EntryChecks,
    private readonly coverage: Coverage,
    private readonly onProgress?: (progress: Progress) => void,
  ) {}

  /** Walks the whole tree, after the rules have said what they watch. */
  run(): void {
    for (const { path, visitor } of this.runs.flatMap((run) => run.watches)) {
      append(this.waitingWatchers, path, visitor);
      for (let above = path; !this.aboveWatches.has(above); above = parentPath(above))
        this.aboveWatches.set(above, true);
    }
    this.runSubtree(() => ({ path: '/', surroundings: AT_THE_ROOT }));

    // What is left lies in a bind mount whose entries were checked under another name.
    this.onlyWatching = true;
    for (const path of this.waitingWatchers.keys()) {
      if (!this.scope.leftOut(path)) walk(this.tree, path, this.auditOf(path, AT_THE_ROOT));
    }
    this.onlyWatching = false;
  }

  /** `locate` may throw UnseenError. */
  runSubtree(locate: () => Subtree): void {
    this.walkSubtree(locate);
    this.walkPendingMounts();
  }

  /** Does what another thread has handed over. */
  resume(handover: Handover): void {
    resumeWalk(this.tree, handover, (path, memo) => this.auditOf(path, memo as Surroundings), this.walkOptions());
    this.walkPendingMounts();
  }

  private walkOptions(): WalkOptions {
    return { refuseMount: (mount) => this.scope.refuseMount(mount), idleWorkers: this.otherWorkers };
  }

  private walkPendingMounts(): void {
    for (let mount = this.pendingMounts.pop(); mount; mount = this.pendingMounts.pop()) {
      const { path } = mount;
      const refusal = this.tree.holdsFiles(mount) ? this.scope.refuseMount(mount) : unseenMount(mount);
      if (!refusal) this.walkSubtree(() => subtreeAt(this.tree, path));
      else if (refusal.reason !== SEEN_ELSEWHERE) this.unseen(refusal);
      else {
        this.pendingMounts.push(...this.scope.mountsBelow(path));
        this.leftOut.push(refusal);
      }
    }
    for (const place of this.leftOut.splice(0)) walkForPatterns(this.tree, place, this.checks, this.scope);
  }

  private walkSubtree(locate: () => Subtree): void {
    try {
      const { path, surroundings } = locate();
      const excluded = this.scope.exclusions.covering(path);
      if (excluded) throw excluded;
      const top = topEntry(this.tree, path);
      if (!top) throw new UnseenError(path, 'changed', 'Not read: it was moved or removed during the scan.');
      this.check(top, surroundings, this.checks.patterns.atRoot?.follow(path));
      const audit = this.auditOf(path, inside(path, top, surroundings));
      walk(this.tree, path, audit, this.walkOptions());
    } catch (error) {
      if (!(error instanceof UnseenError)) throw error;
      this.unseen(error);
    }
  }

  private auditOf(path: Bytes, surroundings: Surroundings): DirectoryAudit {
    const excluded = this.scope.exclusions.atRoot?.follow(path);
    return this.enter(path, surroundings, excluded, this.checks.patterns.atRoot?.follow(path), NO_WATCHERS);
  }

  /** The visitor of a directory, with the watchers that come down into it and those that start there. */
  enter(
    path: Bytes,
    surroundings: Surroundings,
    excluded: PathMatcher | undefined,
    patterns: PathMatcher | undefined,
    inherited: readonly Visitor[],
  ): DirectoryAudit {
    if (!this.aboveWatches.has(path))
      return new DirectoryAudit(this, surroundings, excluded, patterns, inherited, inherited.length === 0);
    const starting = this.waitingWatchers.get(path) ?? [];
    this.waitingWatchers.delete(path);
    return new DirectoryAudit(this, surroundings, excluded, patterns, [...inherited, ...starting], false);
  }

  refuse(directory: Entry): UnseenError | undefined {
    return (
      this.scope.refuseStore(directory) ?? (this.onlyWatching ? undefined : this.scope.refuseDuplicate(directory.path))
    );
  }

  check(entry: Entry, surroundings: Surroundings, patterns: PathMatcher | undefined): void {
    if (this.onlyWatching) return;
    this.entriesScanned += 1;
    if (this.entriesScanned % PROGRESS_INTERVAL === 0) {
      const elsewhere = this.otherWorkers?.exchangeCounts(this.entriesScanned) ?? 0;
      this.onProgress?.({ entriesScanned: this.entriesScanned + elsewhere, directory: entry.directory });
    }
    this.checks.check(entry, surroundings);
    this.checks.checkMatched(entry, patterns);
  }

  /** Returns the surroundings of what is in a directory that looks like a root. */
  enterPossibleRoot(path: Bytes, surroundings: Surroundings): Surroundings {
    if (this.onlyWatching) return surroundings;
    const inner = withNesting(this.tree, path, surroundings);
    if (inner.nesting?.root === path) this.checks.checkRoot(path);
    return inner;
  }

  unseen(problem: UnseenError): void {
    // A child process scans such a mount.
    if (problem.deliberate && this.scope.optedIn.has(problem.path)) return;
    if (problem.reason === SEEN_ELSEWHERE) this.pendingMounts.push(...this.scope.mountsBelow(problem.path));
    this.coverage.record(problem);
    if (problem.deliberate) {
      if (this.checks.patterns.atRoot && !this.onlyWatching) this.leftOut.push(problem);
      return;
    }
    for (const run of this.runs) run.noteWalkGap(problem.path);
    for (const run of this.checks.patterns.runsReaching(problem.path)) run.hasGap = true;
  }
}

class DirectoryAudit implements Visitor {
  constructor(
    private readonly audit: AuditWalk,
    private surroundings: Surroundings,
    private readonly excluded: PathMatcher | undefined,
    private readonly patterns: PathMatcher | undefined,
    private readonly watchers: readonly Visitor[],
    private readonly isShareable: boolean,
  ) {}

  get memo(): Surroundings | undefined {
    return this.isShareable ? this.surroundings : undefined;
  }

  preview(path: Bytes, names: { has(name: Bytes): boolean }): void {
    if (mayBeRoot(names)) this.surroundings = this.audit.enterPossibleRoot(path, this.surroundings);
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
    const patterns = this.patterns?.step(this.patterns.needsName ? entry.name : '');
    audit.check(entry, surroundings, patterns);
    const inherited = watchers.length === 0 ? NO_WATCHERS : watchers.flatMap((watcher) => watcher.visit(entry) ?? []);
    if (!isDirectory) return undefined;
    const { path } = entry;
    return audit.enter(path, inside(path, entry, surroundings), excluded, patterns, inherited);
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
