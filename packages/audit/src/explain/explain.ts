import { type Bytes, escapeBytes, formatMode, isAtOrBelow } from '@hierwatch/contracts';
import { type Entry, ifSeen, Tree, UnseenError, unseenMount } from '@hierwatch/linux';
import { chooseRules, type RuleOptions } from '../choose-rules.ts';
import { Coverage } from '../engine/coverage.ts';
import { Exclusions } from '../engine/exclusions.ts';
import { reportText } from '../engine/report-text.ts';
import { Scope } from '../engine/scope.ts';
import { describePlace } from '../hierarchy/index.ts';
import type { Facts, RuleContext } from '../rule.ts';
import { isoTime } from '../rules/support/stale-text.ts';
import { explainCleanup } from './cleanup-text.ts';
import type { Explanation, NodeExplanation } from './explanation.ts';
import { governingLines } from './governing-lines.ts';
import { locate, type Target } from './locate.ts';
import { judgePath } from './path-findings.ts';

export interface ExplainOptions extends Omit<RuleOptions, 'rules'> {
  root: Bytes;
  /** The ways to read the path that was given. The first that exists is explained, or else the first. */
  spellings: [Bytes, ...Bytes[]];
  /** On the scanning host. Needed for a relative path. */
  workingDirectory?: Bytes;
}

function describeNode(entry: Entry, { tree, accounts }: Facts): NodeExplanation {
  const { type, uid, gid, size, btime } = entry;
  const target = type === 'symlink' ? ifSeen(() => tree.readLink(entry.path)) : undefined;
  return {
    type,
    mode: formatMode(entry.mode),
    uid,
    gid,
    user: reportText(accounts.userName(uid)),
    group: reportText(accounts.groupName(gid)),
    size,
    inode: entry.inode.toString(),
    target: target && escapeBytes(target),
    device: type.endsWith('-device') ? `${entry.deviceMajor}:${entry.deviceMinor}` : undefined,
    accessed: isoTime(entry.atime),
    modified: isoTime(entry.mtime),
    changed: isoTime(entry.ctime),
    // Tools that build images leave it zero.
    born: btime ? isoTime(btime) : undefined,
  };
}

function placeOf({ path, entry }: Target, { loginUsers }: Facts): Explanation['place'] {
  const homes = (ifSeen(loginUsers) ?? []).map(({ home }) => home);
  const place = describePlace(path, homes, { isDirectory: !entry || entry.type === 'directory' });
  return { path: escapeBytes(place.path), kind: place.kind, purpose: place.purpose, references: place.references };
}

/** For the looks that belong to no rule. */
function contextOf(facts: Facts, coverage: Coverage): RuleContext {
  return {
    facts,
    report: () => {},
    unseen: (problem) => coverage.record(problem),
    attempt<Result>(look: () => Result): Result | undefined {
      try {
        return look();
      } catch (error) {
        if (!(error instanceof UnseenError)) throw error;
        coverage.record(error);
        return undefined;
      }
    },
  };
}

/** Why a scan would not judge the path, if so. */
function whySkipped({ path }: Target, { tree }: Facts, scope: Scope): UnseenError | undefined {
  const mount = tree.mounts.holding(path);
  return scope.leftOut(path) ?? (tree.holdsFiles(mount) ? undefined : unseenMount(mount));
}

async function explainIn(tree: Tree, options: ExplainOptions): Promise<Explanation> {
  const policies = options.policies?.filter(({ mode }) => mode === 'active');
  const chosen = await chooseRules(tree, { ...options, policies });
  const { facts } = chosen;
  const { asOf } = chosen.factsOptions;
  const coverage = new Coverage();
  const context = contextOf(facts, coverage);
  const scope = new Scope(facts, new Exclusions(chosen.plan.exclude), new Set());
  const target = locate(tree, options.spellings, options.workingDirectory);
  const { path, entry } = target;

  const skip = target.unseen?.deliberate ? target.unseen : whySkipped(target, facts, scope);
  for (const problem of [target.unseen, skip]) if (problem) coverage.record(problem);
  // Any line that could not be read may be about this path.
  for (const problem of facts.tmpfiles.config.unseen) if (!problem.deliberate) coverage.record(problem);

  const judged = skip ? { findings: [], exempted: [] } : judgePath(target, chosen, { coverage, scope });
  const { cleanup, effects } = explainCleanup(target, context);
  const owner = context.attempt(() => facts.packages.ownerOf(path) ?? null);
  const mount = tree.mounts.holding(path);
  const lines = governingLines(path, facts, effects);
  const { gaps: unseen, skipped } = coverage.close();
  const gaps = [...chosen.plan.gaps, ...unseen];
  return {
    path: escapeBytes(path),
    requested: escapeBytes(target.requested),
    root: escapeBytes(tree.hostPath),
    asOf: asOf.toISOString(),
    exists: target.unseen ? null : entry !== undefined,
    place: placeOf(target, facts),
    node: entry && describeNode(entry, facts),
    // What an image happens to lie on says nothing of the system that it becomes.
    filesystem: tree.live ? { type: escapeBytes(mount.type), mountPoint: escapeBytes(mount.path) } : undefined,
    package: owner && reportText(owner),
    lines,
    cleanup,
    ...judged,
    complete: gaps.length === 0,
    gaps,
    skipped: skipped.filter((place) => isAtOrBelow(escapeBytes(path), place.path)),
  };
}

/** All that is known of one path. It lists no directory but the path itself, and those that the host checks name. */
export async function explain(options: ExplainOptions): Promise<Explanation> {
  const tree = Tree.open(options.root);
  try {
    return await explainIn(tree, options);
  } finally {
    tree.close();
  }
}
