import { Server } from 'lucide-react';
import type { ReactNode } from 'react';
import { readHosts } from '@/api/hosts.ts';
import { countOf } from '@/lib/format.ts';
import { Card } from '@/ui/card.tsx';
import { Link } from '@/ui/link.tsx';
import { EmptyState } from '@/ui/states.tsx';
import { AddHostButton } from './add-host.tsx';
import { hostListHref } from './list-address.ts';

export async function NoHosts({ isAdmin }: { isAdmin: boolean }): Promise<ReactNode> {
  const { total: retired } = await readHosts({ retired: 'true', limit: 1 });
  const actions = (
    <div className="flex flex-col items-center gap-3">
      {isAdmin && <AddHostButton />}
      {retired > 0 && (
        <Link href={hostListHref({ retired: 'true' })} className="text-link">
          {countOf(retired, 'retired host')}
        </Link>
      )}
    </div>
  );
  return (
    <Card>
      <EmptyState icon={Server} tone="accent" title={retired > 0 ? 'No active hosts' : 'No hosts yet'} action={actions}>
        {isAdmin ? 'One command on a server installs the agent and enrols it.' : 'An admin can add one from this page.'}
      </EmptyState>
    </Card>
  );
}
