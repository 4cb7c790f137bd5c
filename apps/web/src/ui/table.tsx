import clsx from 'clsx';
import type { ReactNode } from 'react';

export interface Column<Row> {
  header: string;
  cell: (row: Row) => ReactNode;
  /** For the header cell: the column's width. */
  className?: string;
  /** Takes a whole line when rows are blocks. */
  wide?: boolean;
}

interface TableProps<Row> {
  label: string;
  /** The first column names the row. */
  columns: Column<Row>[];
  rows: Row[];
  rowKey: (row: Row) => string;
}

/** Where it has too little room for columns, each row becomes a block of labelled values. */
export function Table<Row>({ label, columns, rows, rowKey }: TableProps<Row>): ReactNode {
  return (
    <div className="@container">
      <table aria-label={label} className="@max-3xl:block w-full text-left">
        <thead className="@max-3xl:sr-only border-b text-muted text-xs">
          <tr>
            {columns.map(({ header, className }) => (
              <th key={header} scope="col" className={clsx('whitespace-nowrap py-2.5 pl-4 font-medium', className)}>
                {header}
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
