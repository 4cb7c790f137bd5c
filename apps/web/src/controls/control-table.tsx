import { type BenchmarkUse, CONTROL_OUTCOMES, type ControlTally } from '@hierwatch/contracts';
import type { ReactNode } from 'react';
import { Link } from '@/ui/link.tsx';
import { LongText } from '@/ui/path-text.tsx';
import { type Column, Table } from '@/ui/table.tsx';
import { type ControlParams, controlsHref } from './addresses.ts';
import { OutcomeBadge, OutcomeCounts } from './outcomes.tsx';

export function benchmarkTitle({ name, version }: BenchmarkUse): string {
  return `${name} ${version}`.trim();
}

export function controlsOf<Control extends ControlTally>(
  { name, version }: BenchmarkUse,
  controls: Control[],
): Control[] {
  return controls.filter((control) => control.benchmark === name && control.version === version);
}

interface Props<Control> {
  label: string;
  controls: Control[];
  /** What its links keep. */
  scope: Partial<Pick<ControlParams, 'label' | 'at' | 'host'>>;
  below?: (control: Control) => ReactNode;
}

export function ControlTable<Control extends ControlTally>({
  label,
  controls,
  scope,
  below,
}: Props<Control>): ReactNode {
  const address = ({ benchmark, id }: ControlTally): Partial<ControlParams> => ({ ...scope, benchmark, control: id });
  const columns: Column<Control>[] = [
    {
      header: 'Control',
      cell: (control) => (
        <>
          <Link href={controlsHref(address(control))} className="wrap-anywhere flex gap-x-3 text-link">
            <span className="min-w-18 max-w-1/2 shrink-0 font-medium tabular-nums">{control.id}</span>{' '}
            <LongText text={control.title} className="text-ink" />
          </Link>
          {below?.(control)}
        </>
      ),
    },
    {
      header: scope.host ? 'Outcome' : 'Hosts',
      className: scope.host ? 'w-36' : 'w-1/3',
      wide: true,
      cell: (control) =>
        scope.host ? (
          <OutcomeBadge outcome={CONTROL_OUTCOMES.find((outcome) => control.hosts[outcome] > 0) ?? 'unknown'} />
        ) : (
          <OutcomeCounts hosts={control.hosts} hrefOf={(outcome) => controlsHref({ ...address(control), outcome })} />
        ),
    },
  ];
  return <Table label={label} columns={columns} rows={controls} rowKey={({ id }) => id} />;
}
