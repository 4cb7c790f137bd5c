import { parentPort, workerData } from 'node:worker_threads';
import type { Bytes } from '@hierwatch/contracts';
import { Tree } from '@hierwatch/linux';
import { type FactsOptions, gatherFacts } from '../../facts.ts';
import { Audit, type AuditSettings } from '../audit.ts';
import type { PartResult } from '../part.ts';
import { rulesById } from '../rules-by-id.ts';
import { PACKAGES_OF_A_WORKER, type ReferralLine, sendReferral } from './referral.ts';
import { Seat, type SeatPlan } from './seat.ts';

export interface ThreadRequest {
  root: Bytes;
  ruleIds: string[];
  facts: FactsOptions;
  settings: AuditSettings;
  seat: SeatPlan;
  referrals: ReferralLine;
}

function work(tree: Tree, seat: Seat, { ruleIds, facts, settings, referrals }: ThreadRequest): PartResult {
  const audit = new Audit(gatherFacts(tree, facts, PACKAGES_OF_A_WORKER), rulesById(ruleIds), settings);
  audit.walk.colleagues = {
    wantWork(): boolean {
      if (seat.hasEnded) throw new Error('The scan was given up.');
      return seat.idleThreads > 0;
    },
    give: (handover) => seat.give(handover),
    exchangeCounts: (entriesScanned) => seat.exchangeCounts(entriesScanned),
    refer: (referral) => sendReferral(referrals, seat, referral),
  };
  while (!seat.hasEnded) {
    seat.askForWork();
    const handover = seat.awaitWork();
    if (!handover) continue;
    audit.walk.resume(handover);
    seat.finishWork();
  }
  return audit.result();
}

/** The main function of a scan's worker thread. It replies once: with its result, or with null if it came too late. */
export function serveThread(): void {
  const request: ThreadRequest = workerData;
  const seat = new Seat(request.seat);
  const tree = seat.hasEnded ? undefined : Tree.open(request.root);
  try {
    parentPort?.postMessage(tree ? work(tree, seat, request) : null);
  } finally {
    tree?.close();
  }
}
