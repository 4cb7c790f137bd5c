import type { HostState } from '@hierwatch/contracts';
import { CircleCheck, CircleDashed, CircleX, type LucideIcon, WifiOff } from 'lucide-react';
import type { ReactNode } from 'react';
import { Badge, type Tone } from '@/ui/badge.tsx';

export const STATE_LOOKS: Record<HostState, { label: string; meaning: string; tone: Tone; icon: LucideIcon }> = {
  'non-compliant': { label: 'Non-compliant', meaning: 'High or medium findings', tone: 'danger', icon: CircleX },
  incomplete: { label: 'Incomplete', meaning: 'Not fully scanned', tone: 'warning', icon: CircleDashed },
  silent: { label: 'Silent', meaning: 'No recent report', tone: 'neutral', icon: WifiOff },
  compliant: { label: 'Compliant', meaning: 'Nothing above low', tone: 'success', icon: CircleCheck },
};

export function StateBadge({ state }: { state: HostState }): ReactNode {
  const { label, tone, icon: Icon } = STATE_LOOKS[state];
  return (
    <Badge tone={tone}>
      <Icon aria-hidden />
      {label}
    </Badge>
  );
}
