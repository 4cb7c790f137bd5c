import clsx from 'clsx';
import { ArrowDown, ArrowUp, ChevronsUpDown } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link } from './link.tsx';

export interface Sorting {
  /** Where a click on the header leads. */
  href: string;
  /** Only for the column that the rows are sorted by. */
  direction?: 'ascending' | 'descending';
}

export interface Column<Row> {
  header: string;
  cell: (row: Row) => ReactNode;
  /** For the header cell: the column's width. */
  className?: string;
  /** Takes a whole line when rows are blocks. */
  wide?: boolean;
  /** Headers are hidden when rows are blocks, so offer the order in another way too. */
  sorting?: Sorting;
}

interface TableProps<Row> {
  label: string;
  /** The first column names the row. */
  columns: Column<Row>[];
  rows: Row[];
  rowKey: (row: Row) => string;
}

const ARROWS = { ascending: ArrowUp, descending: ArrowDown, none: ChevronsUpDown };

function SortLink({ header, href, direction }: Sorting & { header: string }): ReactNode {
  const Arrow = ARROWS[direction ?? 'none'];
  return (
    <>
      <span className="@3xl:hidden">{header}</span>
      <Link
        href={href}
        scroll={false}
        className={clsx(
          '@3xl:inline-flex hidden items-center gap-1 rounded-sm hover:text-ink',
          direction && 'text-ink',
        )}
      >
        {header}
        <Arrow aria-hidden className={clsx('size-3', !direction && 'opacity-50')} />
      </Link>
    </>
  );
}

/** Where it has too little room for columns, each row becomes a block of labelled values. */
export function Table<Row>({ label, columns, rows, rowKey }: TableProps<Row>): ReactNode {
  return (
    <div className="@container">
      <table aria-label={label} className="@max-3xl:block w-full text-left">
        <thead className="@max-3xl:sr-only border-b text-muted text-xs">
          <tr>
            {columns.map(({ header, className, sorting }) => (
              <th
                key={header}
                scope="col"
                aria-sort={sorting?.direction}
                className={clsx('whitespace-nowrap py-2.5 pl-4 font-medium last:pr-4', className)}
              >
                {sorting ? <SortLink header={header} {...sorting} /> : header}
              </th>
            ))}
          </tr>
        </thead>
        <tbody className="@max-3xl:block divide-y">
          {rows.map((row) => (
            <tr
              key={rowKey(row)}
              className="@max-3xl:grid grid-cols-2 gap-x-4 gap-y-2.5 @max-3xl:p-4 hover:bg-canvas @lg:grid-cols-3"
            >
              {columns.map(({ header, cell, wide }, index) => (
                <td
                  key={header}
                  className={clsx(
                    'min-w-0 first:col-span-full @3xl:py-2.5 @3xl:pl-4 @3xl:last:pr-4',
                    wide && '@max-lg:col-span-full',
                  )}
                >
                  {index > 0 && (
                    <span aria-hidden className="mb-0.5 block @3xl:hidden text-muted text-xs">
                      {header}
                    </span>
                  )}
                  {cell(row)}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}
