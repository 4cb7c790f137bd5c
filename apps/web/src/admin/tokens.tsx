import { type Page, TOKEN_STATUSES, TOKENS_ROUTE, type TokenInfo } from '@hierwatch/contracts';
import { KeyRound } from 'lucide-react';
import type { ReactNode } from 'react';
import { read } from '@/api/server.ts';
import { countOf, humanise } from '@/lib/format.ts';
import { href } from '@/lib/href.ts';
import { Badge } from '@/ui/badge.tsx';
import { Card } from '@/ui/card.tsx';
import { ConfirmedAction } from '@/ui/confirmed-action.tsx';
import { FilterSelect } from '@/ui/filter-select.tsx';
import { Pager } from '@/ui/pager.tsx';
import { EmptyState, NoMatchState } from '@/ui/states.tsx';
import { type Column, Table } from '@/ui/table.tsx';
import { Time } from '@/ui/time.tsx';
import { LimitText } from './limit-text.tsx';
import { NewTokenButton } from './new-token.tsx';

const PATH = '/admin/tokens';

const COLUMNS: Column<TokenInfo>[] = [
  {
    header: 'Token',
    cell: ({ id, name }) => (
      <>
        <div className="verbatim font-medium">{name ?? 'Unnamed'}</div>
        <div className="font-mono text-muted text-xs">{id}</div>
      </>
    ),
  },
  {
    header: 'Role',
    cell: ({ role, labels }) => (
      <>
        {humanise(role)}
        <LimitText labels={labels} />
      </>
    ),
  },
  {
    header: 'Status',
    cell: ({ status }) => <Badge tone={status === 'active' ? 'success' : 'neutral'}>{humanise(status)}</Badge>,
  },
  {
    header: 'Created',
    cell: ({ createdAt, createdBy }) => (
      <>
        <Time value={createdAt} />
        {createdBy && <div className="verbatim text-muted text-xs">by {createdBy}</div>}
      </>
    ),
  },
  { header: 'Last used', cell: ({ lastUsedAt }) => <Time value={lastUsedAt} /> },
  { header: 'Expires', cell: ({ expiresAt, status }) => (status === 'revoked' ? '–' : <Time value={expiresAt} />) },
  {
    header: 'Actions',
    className: 'w-28',
    cell: ({ id, name, role, status }) =>
      status === 'active' ? (
        <ConfirmedAction
          label="Revoke"
          question={`Revoke ${name ?? id}?`}
          request={{ method: 'DELETE', route: `${TOKENS_ROUTE}/${id}` }}
        >
          It stops working at once, and for good.{role === 'enrol' && ' Hosts that enrolled with it keep their keys.'}
        </ConfirmedAction>
      ) : (
        '–'
      ),
  },
];

export async function Tokens({ status, cursor }: { status: string | null; cursor: string | null }): Promise<ReactNode> {
  const { items, nextCursor } = await read<Page<TokenInfo>>(TOKENS_ROUTE, { status, cursor });
  const nothing = status ? (
    <NoMatchState title="No token matches" clearHref={PATH} />
  ) : (
    <EmptyState icon={KeyRound} title="No tokens yet">
      A token lets a script or a monitor use the API.
    </EmptyState>
  );
  return (
    <Card>
      <div className="flex items-center justify-between gap-3 border-b p-3">
        <FilterSelect
          name="status"
          label="Status"
          any="Any status"
          choices={TOKEN_STATUSES.map((value) => ({ value, label: humanise(value) }))}
        />
        <NewTokenButton />
      </div>
      {items.length === 0 ? (
        nothing
      ) : (
        <>
          <Table label="Tokens" columns={COLUMNS} rows={items} rowKey={({ id }) => id} />
          <Pager
            summary={`Showing ${countOf(items.length, 'token')}`}
            firstHref={cursor ? href(PATH, { status }) : undefined}
            nextHref={nextCursor ? href(PATH, { status, cursor: nextCursor }) : undefined}
          />
        </>
      )}
    </Card>
  );
}
