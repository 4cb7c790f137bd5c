import type { HostDetail } from '@hierwatch/contracts';
import type { ReactNode } from 'react';
import { readHierarchyTop } from '@/api/host-views.ts';
import { Card, CardHeader } from '@/ui/card.tsx';
import { PlaceTree } from './place-tree.tsx';

export async function HostHierarchy({ host }: { host: HostDetail }): Promise<ReactNode> {
  const isCapped = host.latestScan?.rules.some(({ unlistedFrom }) => unlistedFrom !== undefined);
  return (
    <Card aria-label="Hierarchy">
      <CardHeader title="Hierarchy">
        The standard places, and every path with an open finding or that the scan left out. Counts include what is
        below.{isCapped && ' The scan found more than a report may list, and those are not counted here.'}
      </CardHeader>
      {/* The key drops the levels that were loaded before a scan or a waiver. */}
      <PlaceTree
        key={`${host.latestScan?.id} ${host.waivedFindings}`}
        hostId={host.id}
        top={await readHierarchyTop(host.id)}
      />
    </Card>
  );
}
