import { bytesOf, type Finding, formatSize, rollUpOf } from '@hierwatch/contracts';
import type { ReactNode } from 'react';
import { countOf } from '@/lib/format.ts';
import { Badge } from '@/ui/badge.tsx';

/** How many entries a flood stands for, and a finding's size, as far as it has them. */
export function ExtentBadges({ finding }: { finding: Pick<Finding, 'discriminator' | 'details'> }): ReactNode {
  const rollUp = rollUpOf(finding);
  const bytes = bytesOf(finding);
  return (
    <>
      {rollUp && <Badge tone="accent">{countOf(rollUp.count, 'entry', 'entries')}</Badge>}
      {bytes !== undefined && <Badge>{formatSize(bytes)}</Badge>}
    </>
  );
}
