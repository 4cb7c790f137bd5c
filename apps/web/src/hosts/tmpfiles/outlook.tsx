import { formatSize, type TmpfilesOutlook } from '@hierwatch/contracts';
import { CircleCheck, CircleDashed } from 'lucide-react';
import type { ReactNode } from 'react';
import { countOf, formatNumber, humanise } from '@/lib/format.ts';
import { Badge, type Tone } from '@/ui/badge.tsx';
import { Card, CardHeader } from '@/ui/card.tsx';
import { Command } from '@/ui/command.tsx';
import { Notice } from '@/ui/notice.tsx';
import { LongText, PathText } from '@/ui/path-text.tsx';
import { EmptyState } from '@/ui/states.tsx';
import { type Column, Table } from '@/ui/table.tsx';

type Change = TmpfilesOutlook['changes'][number];

const RUNS = {
  cleanup: { flags: '--clean', about: 'What the daily cleanup would have removed at the time of the last scan.' },
  boot: {
    flags: '--create --remove --boot',
    about: 'What a boot would remove, create or correct. /run, /dev, /proc and /sys start afresh, and are left out.',
  },
};
const ACTION_TONES = new Map<string, Tone>([
  ['remove', 'danger'],
  ['replace', 'warning'],
  ['create', 'success'],
]);

export function summariseOutlook({ complete, totalChanges, bytesFreed }: TmpfilesOutlook): string {
  if (totalChanges === 0) return complete ? 'No changes' : 'Not fully known';
  const freed = bytesFreed > 0 ? `, ${formatSize(bytesFreed)} freed` : '';
  return `${complete ? '' : 'At least '}${countOf(totalChanges, 'change')}${freed}`;
}

const COLUMNS: Column<Change>[] = [
  { header: 'Path', className: 'w-1/3', cell: ({ path }) => <PathText path={path} /> },
  {
    header: 'Change',
    cell: ({ action }) => <Badge tone={ACTION_TONES.get(action) ?? 'accent'}>{humanise(action)}</Badge>,
  },
  {
    header: 'Detail',
    cell: ({ detail, bytes }) => <LongText text={bytes ? `${detail}, ${formatSize(bytes)}` : detail} />,
  },
  {
    header: 'Line',
    wide: true,
    cell: ({ file, line }) => <PathText path={`${file}:${line}`} className="text-muted" />,
  },
];

function Notes({
  title,
  notes,
}: {
  title: string;
  notes: { path: string; message: string; file?: string; line?: number }[];
}): ReactNode {
  const texts = notes.map(({ path, message, file, line }) => `${path}${file ? ` (${file}:${line})` : ''}: ${message}`);
  if (texts.length === 0) return null;
  return (
    <Notice tone="warning">
      <span className="font-semibold">{title}</span>
      {[...new Set(texts)].map((text) => (
        <LongText key={text} text={text} className="block" />
      ))}
    </Notice>
  );
}

export function Outlook({ run, outlook }: { run: keyof typeof RUNS; outlook: TmpfilesOutlook | undefined }): ReactNode {
  const { flags, about } = RUNS[run];
  const { changes = [], totalChanges = 0, complete = false, cutShort = [], gaps = [], failures = [] } = outlook ?? {};
  return (
    <>
      <Notes title="Cut short: what these lines remove is neither listed nor counted" notes={cutShort} />
      <Notes title="Could not be seen" notes={gaps} />
      <Notes title="Lines that systemd will not carry out" notes={failures} />
      <Card>
        <CardHeader title={`Next ${run}`}>{about}</CardHeader>
        {changes.length > 0 && (
          <Table label={`Next ${run}`} columns={COLUMNS} rows={changes} rowKey={(row) => `${changes.indexOf(row)}`} />
        )}
        {totalChanges === 0 && complete && (
          <EmptyState icon={CircleCheck} tone="success" title="It will change nothing" />
        )}
        {totalChanges === 0 && !complete && (
          <EmptyState icon={CircleDashed} tone="warning" title="No change in what could be predicted" />
        )}
        {(changes.length < totalChanges || !complete) && (
          <div className="space-y-2 border-t px-4 py-3 text-muted text-xs">
            <p>
              {changes.length < totalChanges &&
                `Showing ${formatNumber(changes.length)} of ${formatNumber(totalChanges)}. `}
              For the whole plan, run this on the host. It changes nothing.
            </p>
            <Command text={`hierwatch-agent tmpfiles plan ${flags}`} />
          </div>
        )}
      </Card>
    </>
  );
}
