import type { HostReference } from '@hierwatch/contracts';
import type { ReactNode } from 'react';
import { Link } from '@/ui/link.tsx';
import { hostHref } from './addresses.ts';

export function HostLink({ host }: { host: HostReference }): ReactNode {
  return (
    <Link href={hostHref(host.id)} className="verbatim line-clamp-2 font-medium text-link">
      {host.name}
    </Link>
  );
}
