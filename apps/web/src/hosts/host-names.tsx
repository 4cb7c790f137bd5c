import type { HostReference } from '@hierwatch/contracts';
import { Fragment, type ReactNode } from 'react';
import { formatNumber } from '@/lib/format.ts';
import { Link } from '@/ui/link.tsx';
import { hostHref } from './addresses.ts';

/** Some hosts in a line of text, and how many more there are. */
export function HostNames({
  hosts,
  total = hosts.length,
  at,
}: {
  hosts: HostReference[];
  total?: number;
  at?: string;
}): ReactNode {
  return (
    <span className="verbatim">
      {hosts.map(({ id, name }, place) => (
        <Fragment key={id}>
          {place > 0 && ', '}
          <Link href={hostHref(id, { at })} className="text-link underline">
            {Array.from(name).slice(0, 80).join('')}
          </Link>
        </Fragment>
      ))}
      {total > hosts.length && ` and ${formatNumber(total - hosts.length)} more`}
    </span>
  );
}
