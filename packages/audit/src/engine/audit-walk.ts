import type { Bytes, NodeType } from '@hierwatch/contracts';
import { type Entry, type Tree, UnseenError, type Visitor, walk } from '@hierwatch/linux';
import type { Rule, Surroundings } from '../rule.ts';
import type { Coverage } from './coverage.ts';
import { excludedPlace } from './exclusions.ts';
import type { PathMatcher } from './path-matcher.ts';
import type { RuleRun } from './rule-run.ts';
import type { Scope } from './scope.ts';

export interface Progress {
  entriesScanned: number;
  directory: Bytes;
}

interface EntryCheck {
  run: RuleRun;
  check: NonNullable<Rule['entries']>['check'];
}

const PROGRESS_INTERVAL = 4096;
const OTHERS_MAY_ENTER = 0o001;
const NO_WATCHERS: readonly Visitor[] = [];

/** The one pass over the tree, which feeds every rule's entry check and watches. */
export class AuditWalk {
  entriesScanned = 0;
  private readonly checksByType = new Map<NodeType, EntryCheck[]>();
  private readonly waitingWatchers = new Map<Bytes, Visitor[]>();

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
      for (const { path, visitor } of run.watches) append(this.waitingWatchers, path, visitor);
    }
  }

  run(): void {
    const { scope } = this;
    const { atRoot } = scope.exclusions;
    if (atRoot?.matched) {
      this.unseen(excludedPlace('/'));
      return;
    }
    const root = rootEntry(this.tree);
    const top = new DirectoryAudit(this, undefined, ownership(root), atRoot, this.watchersOf('/', NO_WATCHERS));
    this.check(root, { closedAncestor: undefined, parent: undefined });
    walk(this.tree, '/', top, { refuseMount: (mount) => scope.refuseMount(mount) });

    // What is left lies in a bind mount whose entries were checked under another name.
    this.checksByType.clear();
    for (const path of this.waitingWatchers.keys()) {
      if (scope.exclusions.covering(path)) continue;
      walk(
        this.tree,
        path,
        new DirectoryAudit(this, undefined, undefined, atRoot?.follow(path), this.watchersOf(path, NO_WATCHERS)),
      );
    }
  }

  check(entry: Entry, surroundings: Surroundings): void {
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
    this.coverage.record(problem);
    if (!problem.deliberate) for (const run of this.runs) run.noteWalkGap(problem.path);
  }
}

class DirectoryAudit implements Visitor, Surroundings {
  constructor(
    private readonly audit: AuditWalk,
    readonly closedAncestor: Bytes | undefined,
    readonly parent: Surroundings['parent'],
    private readonly excluded: PathMatcher | undefined,
    private readonly watchers: readonly Visitor[],
  ) {}

  visit(entry: Entry): Visitor | undefined {
    const excluded = this.excluded?.step(entry.name);
    if (excluded?.matched) {
      this.unseen(excludedPlace(entry.path));
      return undefined;
    }
    this.audit.check(entry, this);
    const inherited =
      this.watchers.length === 0 ? NO_WATCHERS : this.watchers.flatMap((watcher) => watcher.visit(entry) ?? []);
    if (entry.type !== 'directory') return undefined;
    const closedAncestor = this.closedAncestor ?? (entry.mode & OTHERS_MAY_ENTER ? undefined : entry.path);
    return new DirectoryAudit(
      this.audit,
      closedAncestor,
      ownership(entry),
      excluded,
      this.audit.watchersOf(entry.path, inherited),
    );
  }

  unseen(problem: UnseenError): void {
    this.audit.unseen(problem);
    for (const watcher of this.watchers) watcher.unseen(problem);
  }

  leave(): void {
    for (const watcher of this.watchers) watcher.leave?.();
  }
}

function ownership({ uid, gid, mode }: Entry): Surroundings['parent'] {
  return { uid, gid, mode };
}

function append<Key, Value>(map: Map<Key, Value[]>, key: Key, value: Value): void {
  map.set(key, [...(map.get(key) ?? []), value]);
}

/** The walker visits what is below the root; the root is judged too. */
function rootEntry(tree: Tree): Entry {
  const stat = tree.stat('/')?.stat;
  if (!stat) throw new Error('The root was removed during the scan.');
  return { ...stat, name: '', path: '/', directory: '/', mount: undefined, snapshot: () => stat, readHead: () => '' };
}
