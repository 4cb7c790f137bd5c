import type { HostReference } from '@hierwatch/contracts';
import type { ReactNode } from 'react';
import { Link } from '@/ui/link.tsx';
import { hostHref } from './addresses.ts';

export function HostLink({ host, at }: { host: HostReference; at?: string | null }): ReactNode {
  return (
    <Link href={hostHref(host.id, { at })} className="verbatim line-clamp-2 font-medium text-link">
      {host.name}
    </Link>
  );
}
