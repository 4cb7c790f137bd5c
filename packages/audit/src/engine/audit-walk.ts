import type { Bytes, NodeType } from '@hierwatch/contracts';
import { type Entry, type Mount, type Tree, UnseenError, unseenMount, type Visitor, walk } from '@hierwatch/linux';
import type { Rule, Surroundings } from '../rule.ts';
import type { Coverage } from './coverage.ts';
import { excludedPlace } from './exclusions.ts';
import { AT_THE_ROOT, inside, type Part, partAt, topEntry } from './part.ts';
import type { PathMatcher } from './path-matcher.ts';
import type { RuleRun } from './rule-run.ts';
import { type Scope, SEEN_ELSEWHERE } from './scope.ts';

export interface Progress {
  entriesScanned: number;
  directory: Bytes;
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
  private readonly checksByType = new Map<NodeType, EntryCheck[]>();
  private readonly waitingWatchers = new Map<Bytes, Visitor[]>();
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
    for (const { path, visitor } of this.runs.flatMap((run) => run.watches))
      append(this.waitingWatchers, path, visitor);
    this.runPart(() => ({ path: '/', surroundings: AT_THE_ROOT }));

    // What is left lies in a bind mount whose entries were checked under another name.
    this.onlyWatching = true;
    for (const path of this.waitingWatchers.keys()) {
      if (!this.scope.leftOut(path)) walk(this.tree, path, this.auditOf(path, AT_THE_ROOT));
    }
  }

  /** `locate` may throw UnseenError. */
  runPart(locate: () => Part): void {
    this.walkPart(locate);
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
      walk(this.tree, path, audit, { refuseMount: (mount) => this.scope.refuseMount(mount) });
    } catch (error) {
      if (!(error instanceof UnseenError)) throw error;
      this.unseen(error);
    }
  }

  private auditOf(path: Bytes, surroundings: Surroundings): DirectoryAudit {
    const excluded = this.scope.exclusions.atRoot?.follow(path);
    return new DirectoryAudit(this, surroundings, excluded, this.watchersOf(path, NO_WATCHERS));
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
      this.onProgress?.({ entriesScanned: this.entriesScanned, directory: entry.directory });
    }
    const checks = this.checksByType.get(entry.type);
    if (!checks) return;
    for (const { run, check } of checks) {
      try {
        check(entry, run, surroundings);
      } catch (error) {
        if (error instanceof UnseenError) run.unseen({ ...error, path: entry.path });
        else run.abandon(error);
      }
    }
  }

  /** Adds the watches that start at a directory to those that come down into it. */
  watchersOf(path: Bytes, inherited: readonly Visitor[]): readonly Visitor[] {
    const starting = this.waitingWatchers.get(path);
    if (!starting) return inherited;
    this.waitingWatchers.delete(path);
    return [...inherited, ...starting];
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
  constructor(
    private readonly audit: AuditWalk,
    private readonly surroundings: Surroundings,
    private readonly excluded: PathMatcher | undefined,
    private readonly watchers: readonly Visitor[],
  ) {}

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
    return new DirectoryAudit(audit, inside(path, entry, surroundings), excluded, audit.watchersOf(path, inherited));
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
