import type { Waiver } from '@hierwatch/contracts';
import type { ReactNode } from 'react';
import { humanise } from '@/lib/format.ts';
import { Badge } from '@/ui/badge.tsx';
import { Link } from '@/ui/link.tsx';

export function WaiverStatus({ waiver: { status, expiresSoon } }: { waiver: Waiver }): ReactNode {
  if (expiresSoon) return <Badge tone="warning">Expiring soon</Badge>;
  return <Badge tone={status === 'active' ? 'success' : 'neutral'}>{humanise(status)}</Badge>;
}

export function HostLink({ host }: { host: { id: string; name: string } }): ReactNode {
  return (
    <Link href={`/hosts/${encodeURIComponent(host.id)}`} className="verbatim line-clamp-2 text-link hover:underline">
      {host.name}
    </Link>
  );
}

export function WaiverScope({ waiver: { host, label } }: { waiver: Waiver }): ReactNode {
  if (host) return <HostLink host={host} />;
  return label ? <span className="verbatim font-mono text-code">{label}</span> : 'Whole fleet';
}
