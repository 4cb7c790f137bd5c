import type { Waiver } from '@hierwatch/contracts';
import type { ReactNode } from 'react';
import { formatNumber } from '@/lib/format.ts';
import { Link } from '@/ui/link.tsx';
import { type Column, Table } from '@/ui/table.tsx';
import { Time } from '@/ui/time.tsx';
import { ExtendButton } from './extend-button.tsx';
import { WaiverScope, WaiverStatus } from './waiver-parts.tsx';

const COLUMNS: Column<Waiver>[] = [
  {
    header: 'Path and rule',
    className: 'w-[28%]',
    cell: ({ id, path, rule }) => (
      <>
        <Link href={`/waivers/${id}`} className="verbatim line-clamp-2 font-mono text-code text-link hover:underline">
          {path}
        </Link>
        <span className="text-muted text-xs">{rule}</span>
      </>
    ),
  },
  {
    header: 'Reason',
    className: 'w-[30%]',
    wide: true,
    cell: ({ reason, author }) => (
      <>
        <span className="wrap-anywhere line-clamp-2">{reason}</span>
        <span className="wrap-anywhere text-muted text-xs">by {author}</span>
      </>
    ),
  },
  { header: 'Scope', className: 'min-w-32', cell: (waiver) => <WaiverScope waiver={waiver} /> },
  {
    header: 'Matched',
    cell: ({ status, matched, everMatched }) => (
      <span className="tabular-nums">{formatNumber(status === 'active' ? matched : everMatched)}</span>
    ),
  },
  { header: 'Status', cell: (waiver) => <WaiverStatus waiver={waiver} /> },
  { header: 'End', cell: ({ revokedAt, expiresAt }) => <Time value={revokedAt ?? expiresAt} /> },
];

const EXTEND: Column<Waiver> = { header: 'Action', cell: (waiver) => <ExtendButton waiver={waiver} /> };

export function WaiverTable({ waivers, mayExtend }: { waivers: Waiver[]; mayExtend: boolean }): ReactNode {
  return (
    <Table
      label="Waivers"
      columns={mayExtend ? [...COLUMNS, EXTEND] : COLUMNS}
      rows={waivers}
      rowKey={(waiver) => waiver.id}
    />
  );
}
