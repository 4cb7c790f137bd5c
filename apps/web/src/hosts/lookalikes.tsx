import { HOSTS_ROUTE, type HostDetail, type Lookalike } from '@hierwatch/contracts';
import type { ReactNode } from 'react';
import { ConfirmedAction } from '@/ui/confirmed-action.tsx';
import { Link } from '@/ui/link.tsx';
import { Notice } from '@/ui/notice.tsx';
import { Time } from '@/ui/time.tsx';
import { hostHref } from './addresses.ts';

function likeness({ sameHostname, sameMachineId }: Lookalike): string {
  return [sameHostname && 'hostname', sameMachineId && 'machine id'].filter(Boolean).join(' and ');
}

/** Hosts that this one may have been before a reinstall. One that still calls is another machine, and is left out. */
export function Lookalikes({ host, isAdmin }: { host: HostDetail; isAdmin: boolean }): ReactNode {
  return host.lookalikes
    .filter(({ adoptable }) => adoptable)
    .map((other) => (
      <Notice key={other.id} tone="accent">
        <p className="font-semibold">Was this host reinstalled?</p>
        <p>
          It has the same {likeness(other)} as{' '}
          <Link href={hostHref(other.id)} className="verbatim">
            {other.name}
          </Link>
          , last seen <Time value={other.lastSeenAt} />.{!isAdmin && ' An admin can give it that host’s history.'}
        </p>
        {isAdmin && (
          <ConfirmedAction
            className="mt-2 text-ink"
            label="Adopt history"
            question="Adopt the earlier host’s history?"
            request={{ method: 'POST', route: `${HOSTS_ROUTE}/${host.id}/adopt`, body: { previousHostId: other.id } }}
          >
            The scans and findings of the earlier <strong className="verbatim">{other.name}</strong> move to this host.
            The earlier host is removed, and its key stops working. This cannot be undone.
          </ConfirmedAction>
        )}
      </Notice>
    ));
}
