import { parentPort, workerData } from 'node:worker_threads';
import type { Bytes } from '@hierwatch/contracts';
import { Tree } from '@hierwatch/linux';
import { type FactsOptions, gatherFacts } from '../../facts.ts';
import { Audit, type AuditSettings } from '../audit.ts';
import { rulesById } from '../rules-by-id.ts';
import type { PartialResult } from '../subtree.ts';
import { DEFERRING_PACKAGES, type DeferredCheckChannel, sendDeferredCheck } from './deferred-checks.ts';
import { type SlotPlan, WorkerSlot } from './worker-slot.ts';

export interface ThreadRequest {
  root: Bytes;
  ruleIds: string[];
  facts: FactsOptions;
  settings: AuditSettings;
  slot: SlotPlan;
  deferredChecks: DeferredCheckChannel;
}

function work(
  tree: Tree,
  slot: WorkerSlot,
  { ruleIds, facts, settings, deferredChecks }: ThreadRequest,
): PartialResult {
  const audit = new Audit(
    gatherFacts(tree, facts, DEFERRING_PACKAGES),
    rulesById(ruleIds, settings.policies),
    settings,
  );
  audit.walk.otherWorkers = {
    wantWork(): boolean {
      if (slot.hasEnded) throw new Error('The scan was given up.');
      return slot.idleThreads > 0;
    },
    give: (handover) => slot.give(handover),
    exchangeCounts: (entriesScanned) => slot.exchangeCounts(entriesScanned),
  };
  audit.checks.defer = (check) => sendDeferredCheck(deferredChecks, slot, check);
  while (!slot.hasEnded) {
    slot.askForWork();
    const handover = slot.awaitWork();
    if (!handover) continue;
    audit.walk.resume(handover);
    slot.finishWork();
  }
  audit.checks.close();
  return audit.result();
}

/** The main function of a scan's worker thread. It replies once: with its result, or with null if it came too late. */
export function serveThread(): void {
  const request: ThreadRequest = workerData;
  const slot = new WorkerSlot(request.slot);
  const tree = slot.hasEnded ? undefined : Tree.open(request.root);
  try {
    parentPort?.postMessage(tree ? work(tree, slot, request) : null);
  } finally {
    tree?.close();
  }
}
