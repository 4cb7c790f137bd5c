// A thread that is stuck in a call on a dead mount cannot be stopped, and keeps its process and that process's pipes
// alive. So each remote or FUSE mount is walked by a child that shares nothing with the agent, and can be left behind.
import { spawn } from 'node:child_process';
import { type Bytes, isAtOrBelow, toBytes } from '@hierwatch/contracts';
import { type Mount, type Tree, UnseenError } from '@hierwatch/linux';
import type { FactsOptions } from '../facts.ts';
import type { Audit, AuditSettings } from './audit.ts';
import { PathMatcher } from './path-matcher.ts';
import { runsDuringWalk } from './rules-by-id.ts';
import type { PartialResult } from './subtree.ts';

export interface MountScanRequest {
  root: Bytes;
  path: Bytes;
  /** The mount to scan, and those on the way to it. */
  enterMounts: Bytes[];
  ruleIds: string[];
  facts: FactsOptions;
  settings: AuditSettings;
}

export type MountScanReply = { result: PartialResult } | { failure: string };

export interface MountScanProgram {
  entryPoint: string;
  timeoutSeconds: number;
}

const CHILDREN_AT_ONCE = 4;
/** Node fires a longer timer at once. */
const MAX_TIMER_MS = 2 ** 31 - 1;

export function optedInMounts(tree: Tree, patterns: readonly Bytes[]): Mount[] {
  const matcher = PathMatcher.of(patterns);
  const mayHang = ({ kind }: Mount): boolean => kind === 'remote' || kind === 'fuse';
  return tree.mounts.all().filter((mount) => mayHang(mount) && matcher?.follow(mount.path)?.matched);
}

function scanInChild(
  request: MountScanRequest,
  { entryPoint, timeoutSeconds }: MountScanProgram,
): Promise<PartialResult | UnseenError> {
  return new Promise((resolve) => {
    const child = spawn(process.execPath, [entryPoint], {
      stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
      serialization: 'advanced',
      cwd: '/',
    });
    const finish = (outcome: PartialResult | UnseenError): void => {
      clearTimeout(deadline);
      child.kill('SIGKILL');
      if (child.connected) child.disconnect();
      child.unref();
      resolve(outcome);
    };
    const fail = (cause: string): void =>
      finish(new UnseenError(request.path, 'internal-error', toBytes(`The process that scans it failed: ${cause}`)));
    const late = `Its scan did not end within ${timeoutSeconds} s: the mount hangs, or needs a longer timeout.`;
    const deadline = setTimeout(
      () => finish(new UnseenError(request.path, 'timeout', late)),
      Math.min(timeoutSeconds * 1000, MAX_TIMER_MS),
    );
    child.on('message', (reply: MountScanReply) => ('result' in reply ? finish(reply.result) : fail(reply.failure)));
    child.on('error', (error) => fail(error.message));
    child.on('exit', (status, signal) => fail(`it ended with ${signal ?? `status ${status}`}.`));
    // A failure to send is followed by one of the two events above, which says more.
    if (child.connected) child.send(request, () => undefined);
  });
}

/** Scans each mount in a child, and merges what it found into `audit`. This process makes no call on any of them. */
export async function scanRemoteMounts(
  audit: Audit,
  tree: Tree,
  mounts: Mount[],
  common: Pick<MountScanRequest, 'facts' | 'settings'>,
  program: MountScanProgram,
): Promise<void> {
  const ruleIds = audit.runs.filter(({ rule }) => runsDuringWalk(rule)).map(({ rule }) => rule.info.id);
  const waiting = [...mounts];
  const work = async (): Promise<void> => {
    for (let mount = waiting.shift(); mount; mount = waiting.shift()) {
      const { path } = mount;
      const refusal = audit.scope.refuseMount(mount);
      if (refusal) {
        audit.coverage.record(refusal);
        continue;
      }
      const onTheWay = tree.mounts.all().filter((each) => each.kind !== 'pseudo' && isAtOrBelow(path, each.path));
      const enterMounts = onTheWay.map((each) => each.path);
      const outcome = await scanInChild({ ...common, root: tree.hostPath, path, enterMounts, ruleIds }, program);
      if (outcome instanceof UnseenError) audit.walk.unseen(outcome);
      else audit.merge(outcome);
    }
  };
  await Promise.all(Array.from({ length: CHILDREN_AT_ONCE }, work));
}
