import { type Page, POLICIES_ROUTE, type PolicyText, type PolicyVersion } from '@hierwatch/contracts';
import clsx from 'clsx';
import { diffLines } from 'diff';
import type { ReactNode } from 'react';
import { read } from '@/api/server.ts';
import { countOf, formatAbsolute } from '@/lib/format.ts';
import { Card, CardHeader } from '@/ui/card.tsx';
import { FilterSelect } from '@/ui/filter-select.tsx';
import { Link } from '@/ui/link.tsx';
import { Pager } from '@/ui/pager.tsx';
import { type Column, Table } from '@/ui/table.tsx';
import { ModeBadge, policyHref, reachOf } from './words.tsx';

interface Props {
  name: string;
  /** The one shown, and the one that it is compared with. By default the newest, and the one before. */
  version: number | null;
  from: number | null;
  cursor: string | null;
}

const DIFF_TIME_LIMIT_MS = 500;

/** The mode and the labels are part of a version too. */
function fullText(version: PolicyText): string {
  return `# Mode: ${version.mode}\n# Applies to: ${reachOf(version)}\n\n${version.text.replace(/\r\n?/g, '\n').trimEnd()}\n`;
}

function Difference({ before, after }: { before: PolicyText | undefined; after: PolicyText }): ReactNode {
  const [old, next] = [fullText(before ?? after), fullText(after)];
  const pieces = diffLines(old, next, { timeout: DIFF_TIME_LIMIT_MS }) ?? [
    { value: old, removed: true, added: false },
    { value: next, removed: false, added: true },
  ];
  return (
    <div className="py-2 font-mono text-code">
      {pieces.map(({ value, added, removed }, place) => {
        const Tag = added ? 'ins' : removed ? 'del' : 'div';
        const sign = added ? '+ ' : removed ? '− ' : '  ';
        return (
          <Tag
            // biome-ignore lint/suspicious/noArrayIndexKey: a piece is known by its place
            key={place}
            className={clsx(
              'verbatim block px-4 no-underline',
              added && 'bg-success-soft text-success',
              removed && 'bg-danger-soft text-danger',
            )}
          >
            {value.slice(0, -1).replace(/^/gm, sign)}
          </Tag>
        );
      })}
    </div>
  );
}

export async function PolicyVersions({ name, cursor, ...chosen }: Props): Promise<ReactNode> {
  const route = `${POLICIES_ROUTE}/${encodeURIComponent(name)}/versions`;
  const { items, nextCursor } = await read<Page<PolicyVersion>>(route, { cursor, limit: 20 });
  const version = chosen.version ?? items[0]?.version ?? 1;
  const from = chosen.from ?? version - 1;
  const [after, before] = await Promise.all([
    read<PolicyText>(`${route}/${version}`),
    from > 0 ? read<PolicyText>(`${route}/${from}`) : undefined,
  ]);
  const columns: Column<PolicyVersion>[] = [
    {
      header: 'Version',
      cell: (row) => (
        <Link
          href={policyHref(name, { tab: 'versions', version: row.version, cursor })}
          aria-current={row.version === version || undefined}
          className="font-medium text-link aria-[current]:text-ink"
        >
          Version {row.version}
        </Link>
      ),
    },
    { header: 'Mode', cell: ({ mode }) => <ModeBadge mode={mode} /> },
    { header: 'Applies to', cell: (row) => <span className="verbatim">{reachOf(row)}</span> },
    {
      header: 'Saved',
      wide: true,
      cell: ({ createdAt, author, removedAt, removedBy }) => (
        <span className="verbatim">
          {formatAbsolute(Date.parse(createdAt))} by {author}
          {removedAt && (
            <span className="block text-muted">
              Removed {formatAbsolute(Date.parse(removedAt))} by {removedBy}
            </span>
          )}
        </span>
      ),
    },
  ];
  const others = items
    .filter((row) => row.version !== version)
    .map((row) => ({ value: String(row.version), label: `With version ${row.version}` }));
  return (
    <>
      <Card>
        <div className="flex flex-wrap items-center justify-between border-b pr-3 [&>header]:border-0">
          <CardHeader title={before ? `From version ${from} to version ${version}` : `Version ${version}`} />
          {others.length > 1 && (
            <FilterSelect name="from" label="Compare with" any="With the one before" choices={others} />
          )}
        </div>
        <Difference before={before} after={after} />
      </Card>
      <Card>
        <Table label="Versions" columns={columns} rows={items} rowKey={(row) => String(row.version)} />
        <Pager
          summary={`Showing ${countOf(items.length, 'version')}`}
          firstHref={cursor ? policyHref(name, { tab: 'versions' }) : undefined}
          nextHref={nextCursor ? policyHref(name, { tab: 'versions', cursor: nextCursor }) : undefined}
        />
      </Card>
    </>
  );
}
