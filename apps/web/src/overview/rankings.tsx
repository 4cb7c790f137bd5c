import type { HostSummary, Overview } from '@hierwatch/contracts';
import type { ReactNode } from 'react';
import { readCatalogue } from '@/api/rules.ts';
import { SeverityCounts } from '@/findings/severity.tsx';
import { hostHref } from '@/hosts/addresses.ts';
import { STATE_LOOKS } from '@/hosts/host-state.tsx';
import { hostListHref } from '@/hosts/list-address.ts';
import { countOf } from '@/lib/format.ts';
import { href } from '@/lib/href.ts';
import { Card } from '@/ui/card.tsx';
import { Link } from '@/ui/link.tsx';

const ROW = 'flex items-center gap-3 px-4 py-2';

interface RankingProps {
  title: string;
  more: { label: string; href: string };
  children: ReactNode[];
}

function Ranking({ title, more, children }: RankingProps): ReactNode {
  return (
    <Card>
      <header className="flex items-baseline justify-between border-b px-4 py-3">
        <h2 className="font-semibold">{title}</h2>
        <Link href={more.href} className="text-link text-xs">
          {more.label}
        </Link>
      </header>
      {children.length === 0 ? (
        <p className="px-4 py-8 text-center text-muted">No open findings.</p>
      ) : (
        <ol aria-label={title} className="divide-y">
          {children}
        </ol>
      )}
    </Card>
  );
}

export function WorstHosts({ hosts }: { hosts: HostSummary[] }): ReactNode {
  return (
    <Ranking title="Worst hosts" more={{ label: 'Rank every host', href: hostListHref({ sort: '-findings' }) }}>
      {hosts.map((host) => (
        <li key={host.id} className={ROW}>
          <div className="min-w-44 flex-1">
            <Link href={hostHref(host.id)} className="block truncate font-medium text-link">
              {host.name}
            </Link>
            <p className="text-muted text-xs">
              {STATE_LOOKS[host.state].label}
              {host.score !== null && `, ${host.score}%`}
            </p>
          </div>
          <div className="*:justify-end">
            <SeverityCounts counts={host.openFindings} hrefOf={(severity) => hostHref(host.id, { severity })} />
          </div>
        </li>
      ))}
    </Ranking>
  );
}

export async function TopFailingRules({ rules }: { rules: Overview['commonestRules'] }): Promise<ReactNode> {
  const catalogue = await readCatalogue();
  return (
    <Ranking title="Top failing rules" more={{ label: 'Every finding', href: '/findings' }}>
      {rules.map(({ rule, hosts, findings }) => {
        const title = catalogue.get(rule)?.title;
        return (
          <li key={rule} className={ROW}>
            <div className="min-w-0 flex-1">
              <Link
                href={title ? `/rules/${rule}` : href('/findings', { rule })}
                className="block truncate font-medium text-link"
              >
                {rule}
              </Link>
              <p className="truncate text-muted text-xs">{title ?? 'From a newer agent'}</p>
            </div>
            <div className="flex shrink-0 text-right tabular-nums max-sm:flex-col max-sm:gap-1">
              <Link href={hostListHref({ rule })} className="text-link">
                {countOf(hosts, 'host')}
              </Link>
              <Link href={href('/findings', { rule })} className="text-link sm:min-w-28">
                {countOf(findings, 'finding')}
              </Link>
            </div>
          </li>
        );
      })}
    </Ranking>
  );
}
