import type { UnknownHost } from '@hierwatch/contracts';
import type { ReactNode } from 'react';
import { countOf } from '@/lib/format.ts';
import { Notice } from '@/ui/notice.tsx';

const SHOWN = 10;

export function UnknownHostsNotice({ hosts }: { hosts: UnknownHost[] }): ReactNode {
  if (hosts.length === 0) return null;
  const names = hosts.slice(0, SHOWN).map(({ name, address }) => (name ? `${name} (${address})` : address));
  return (
    <Notice tone="warning">
      {countOf(hosts.length, 'agent')} called with a key that this server does not know, as after a restore from a
      backup: <span className="wrap-anywhere">{names.join(', ')}</span>
      {hosts.length > SHOWN && ` and ${hosts.length - SHOWN} more`}. Run the Add host command on each.
    </Notice>
  );
}
