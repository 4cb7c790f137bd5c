import type { RuleTally } from '@hierwatch/contracts';
import type { ReactNode } from 'react';
import { readHosts } from '@/api/hosts.ts';
import { groupsHref, listHref } from '@/findings/addresses.ts';
import { GroupTable } from '@/findings/group-table.tsx';
import { readGroups } from '@/findings/queries.ts';
import { countOf, formatNumber } from '@/lib/format.ts';
import { href } from '@/lib/href.ts';
import { Card, CardHeader } from '@/ui/card.tsx';
import { Link } from '@/ui/link.tsx';

const SHOWN = 10;
const TITLE = 'Where it fails now';

function Figure({ to, children }: { to: string; children: string }): ReactNode {
  return (
    <Link href={to} className="text-link underline">
      {children}
    </Link>
  );
}

export async function RuleFailures({
  rule,
  tally,
  label,
}: {
  rule: string;
  tally?: RuleTally;
  label: string | null;
}): Promise<ReactNode> {
  const { items, nextCursor } = await readGroups({ rule, label }, SHOWN);
  const { total: passing } = await readHosts({ passes: rule, label, limit: 1 });
  return (
    <Card aria-label={TITLE}>
      <CardHeader title={TITLE}>
        {tally?.openFindings ? (
          <>
            <Figure to={listHref({ rule })}>{countOf(tally.openFindings, 'open finding')}</Figure> on{' '}
            <Figure to={href('/hosts', { rule })}>{countOf(tally.failingHosts, 'host')}</Figure>
          </>
        ) : (
          'No host has an open finding'
        )}
        {tally?.waivedFindings ? (
          <>
            ;{' '}
            <Figure to={listHref({ rule, status: 'waived' })}>{`${formatNumber(tally.waivedFindings)} waived`}</Figure>
          </>
        ) : null}
        . It passes on <Figure to={href('/hosts', { passes: rule })}>{countOf(passing, 'host')}</Figure>.
      </CardHeader>
      {items.length > 0 && <GroupTable groups={items} params={{ rule, label }} withinRule />}
      {nextCursor && (
        <p className="border-t px-4 py-3">
          <Link href={groupsHref({ rule })} className="font-medium text-link">
            See every path
          </Link>
        </p>
      )}
    </Card>
  );
}
