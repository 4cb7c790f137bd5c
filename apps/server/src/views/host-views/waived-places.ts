// A flood is one finding for a whole tree, so a waiver on a file in it matches no finding. Its fix must spare the file still.

import { isTreeRemedy, leavingAlone } from '@hierwatch/audit/catalogue';
import { type Finding, isBelow } from '@hierwatch/contracts';
import { readAssignedLabels } from '../../fleet/hosts/labels.ts';
import { fixedPartOf, reachesInto } from '../../fleet/waivers/pattern.ts';
import type { Queries } from '../../platform/database/database.ts';

const PARTLY_WAIVED = 'A waiver’s pattern may cover part of this tree, so it gets no step.';

/** Returns a function that narrows a finding's fix by the waivers that are in force on its host. */
export async function readWaivedPlaces(
  queries: Queries,
  now: Date,
): Promise<(hostId: string, findings: Finding[]) => Promise<Finding[]>> {
  const waivers = await queries.waiver.findMany({ where: { revokedAt: null, expiresAt: { gt: now } } });
  return async (hostId, findings) => {
    const isTree = ({ fix }: Finding): boolean => isTreeRemedy(fix?.remedy);
    if (!findings.some(isTree)) return findings;
    const labels = await readAssignedLabels(queries, hostId);
    const own = waivers.filter(
      (each) => (each.hostId ?? hostId) === hostId && (!each.labelName || labels[each.labelName] === each.labelValue),
    );
    return findings.map((finding) => {
      if (!isTree(finding)) return finding;
      const places = own
        .filter(({ rule, path }) => rule === finding.rule && reachesInto(path, finding.path))
        .map(({ rule, path }) => ({ rule, path: fixedPartOf(path) }));
      return places.every(({ path }) => isBelow(path, finding.path))
        ? leavingAlone(finding, places)
        : { ...finding, fix: { advice: `${PARTLY_WAIVED} ${finding.fix?.advice}` } };
    });
  };
}
