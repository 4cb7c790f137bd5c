import { dieWithParent, Tree } from '@hierwatch/linux';
import { gatherFacts } from '../facts.ts';
import { Audit } from './audit.ts';
import { type PartialResult, subtreeAt } from './part.ts';
import type { PartReply, PartRequest } from './remote-parts.ts';
import { rulesById } from './rules-by-id.ts';

export function scanPart({ root, path, enterMounts, ruleIds, facts, settings }: PartRequest): PartialResult {
  const rules = rulesById(ruleIds);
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
export function servePart(): void {
  dieWithParent();
  process.on('message', (request: PartRequest) => {
    let reply: PartReply;
    try {
      reply = { result: scanPart(request) };
    } catch (error) {
      reply = { failure: String(error) };
    }
    process.send?.(reply);
  });
}
