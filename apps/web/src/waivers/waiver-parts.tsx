import type { Waiver } from '@hierwatch/contracts';
import type { ReactNode } from 'react';
import { HostLink } from '@/hosts/host-link.tsx';
import { humanise } from '@/lib/format.ts';
import { Badge } from '@/ui/badge.tsx';

export function WaiverStatus({ waiver: { status, expiresSoon } }: { waiver: Waiver }): ReactNode {
  if (expiresSoon) return <Badge tone="warning">Expiring soon</Badge>;
  return <Badge tone={status === 'active' ? 'success' : 'neutral'}>{humanise(status)}</Badge>;
}

export function WaiverScope({ waiver: { host, label } }: { waiver: Waiver }): ReactNode {
  if (host) return <HostLink host={host} />;
  return label ? <span className="verbatim font-mono text-code">{label}</span> : 'Whole fleet';
}
