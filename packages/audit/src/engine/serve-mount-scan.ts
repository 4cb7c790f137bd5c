import { dieWithParent, Tree } from '@hierwatch/linux';
import { gatherFacts } from '../facts.ts';
import { Audit } from './audit.ts';
import type { MountScanReply, MountScanRequest } from './remote-mounts.ts';
import { rulesById } from './rules-by-id.ts';
import { type PartialResult, subtreeAt } from './subtree.ts';

export function scanMount({ root, path, enterMounts, ruleIds, facts, settings }: MountScanRequest): PartialResult {
  const rules = rulesById(ruleIds, settings.policies);
  const tree = Tree.open(root, { enterMounts });
  try {
    const audit = new Audit(gatherFacts(tree, facts), rules, settings);
    audit.walk.runSubtree(() => subtreeAt(tree, path));
    audit.checks.close();
    return audit.result();
  } finally {
    tree.close();
  }
}

/** The main function of a scan's child process. It waits after its reply, until the parent ends it. */
export function serveMountScan(): void {
  dieWithParent();
  process.on('message', (request: MountScanRequest) => {
    let reply: MountScanReply;
    try {
      reply = { result: scanMount(request) };
    } catch (error) {
      reply = { failure: String(error) };
    }
    process.send?.(reply);
  });
}
