import type { TmpfilesView, TmpfilesViewFile, TmpfilesViewLine } from '@hierwatch/contracts';
import { ChevronRight, FileX } from 'lucide-react';
import type { ReactNode } from 'react';
import { countOf, formatNumber, humanise } from '@/lib/format.ts';
import { Badge, type Tone } from '@/ui/badge.tsx';
import { Card } from '@/ui/card.tsx';
import { FilterSelect } from '@/ui/filter-select.tsx';
import { LongText, PathText } from '@/ui/path-text.tsx';
import { SearchBox } from '@/ui/search-box.tsx';
import { EmptyState, NoMatchState } from '@/ui/states.tsx';
import { type HostParams, hostHref } from '../addresses.ts';

const STATES = ['effective', 'overridden', 'masked', 'invalid'];
const FAULTS: [state: string, tone: Tone][] = [
  ['invalid', 'danger'],
  ['overridden', 'warning'],
];

/** The file with the lines that match, or nothing. A file that is not read matches by its own state and name. */
function narrow(file: TmpfilesViewFile, { state, q }: HostParams): TmpfilesViewFile[] {
  if (!state && !q) return [file];
  const holds = (...texts: (string | undefined)[]): boolean =>
    texts.some((text) => text?.toLowerCase().includes(q.toLowerCase()));
  if (file.lines.length === 0) {
    const own = file.state === 'mask' ? 'masked' : file.state;
    return own === (state ?? own) && holds(file.path) ? [file] : [];
  }
  const lines = file.lines.filter(
    (line) => line.state === (state ?? line.state) && holds(file.path, line.text, line.message),
  );
  return lines.length > 0 ? [{ ...file, lines }] : [];
}

function LineRow({ line: { line, state, text, message, by, during } }: { line: TmpfilesViewLine }): ReactNode {
  const tone = FAULTS.find(([fault]) => fault === state)?.[1];
  return (
    <li className="grid grid-cols-[2.5rem_minmax(0,1fr)] items-baseline gap-x-3 px-2 py-0.5">
      <span className="text-right font-mono text-muted text-xs">{line}</span>
      <div className="flex flex-wrap items-baseline gap-x-2.5">
        {text && <PathText path={text} className={by && 'text-muted line-through'} />}
        {state !== 'effective' && <Badge tone={tone}>{humanise(state)}</Badge>}
        {message && <LongText text={message} />}
        {by && (
          <LongText text={`${by.file}:${by.line} wins${during ? ` at ${during} only` : ''}.`} className="text-xs" />
        )}
      </div>
    </li>
  );
}

function unreadReason({ state, by }: TmpfilesViewFile): string {
  if (by) return `Not read: ${by} ${state === 'masked' ? 'masks it' : 'takes its place'}.`;
  return state === 'mask' ? 'Has no content, and hides files of the same name.' : 'No lines to show.';
}

function FileRow({ file, isFiltered }: { file: TmpfilesViewFile; isFiltered: boolean }): ReactNode {
  const { path, state, lines, totalLines } = file;
  if (lines.length === 0) {
    return (
      <li className="flex flex-wrap items-center gap-x-2.5 gap-y-1 py-2 pr-4 pl-9.5">
        <PathText path={path} className="text-muted" />
        {state !== 'effective' && <Badge>{humanise(state)}</Badge>}
        <LongText text={unreadReason(file)} className="text-muted text-xs" />
      </li>
    );
  }
  const faults = FAULTS.map(([fault, tone]) => ({
    fault,
    tone,
    count: lines.filter((line) => line.state === fault).length,
  })).filter(({ count }) => count > 0);
  return (
    <li>
      <details open={isFiltered || faults.length > 0} className="group/file">
        <summary className="flex list-none items-start gap-1.5 px-4 py-2 -outline-offset-2 hover:bg-canvas">
          <ChevronRight
            aria-hidden
            className="mt-0.5 size-4 shrink-0 text-muted transition-transform group-open/file:rotate-90"
          />
          <span className="flex min-w-0 flex-1 flex-wrap items-center gap-x-2.5 gap-y-1">
            <PathText path={path} className="font-semibold" />
            {faults.map(({ fault, tone, count }) => (
              <Badge key={fault} tone={tone}>{`${formatNumber(count)} ${fault}`}</Badge>
            ))}
          </span>
          <span className="shrink-0 text-muted">
            {lines.length < totalLines && `${formatNumber(lines.length)} of `}
            {countOf(totalLines, 'line')}
          </span>
        </summary>
        <ul className="border-t bg-sunken/50 py-1.5">
          {lines.map((line) => (
            <LineRow key={line.line} line={line} />
          ))}
        </ul>
      </details>
    </li>
  );
}

export function ConfigFiles({
  hostId,
  tmpfiles,
  view,
}: {
  hostId: string;
  tmpfiles: TmpfilesView;
  view: HostParams;
}): ReactNode {
  if (tmpfiles.files.length === 0) {
    return (
      <Card>
        <EmptyState icon={FileX} title="No tmpfiles.d file was read" />
      </Card>
    );
  }
  const files = tmpfiles.files.flatMap((file) => narrow(file, view));
  const isCut =
    tmpfiles.files.length < tmpfiles.totalFiles ||
    tmpfiles.files.some(({ lines, totalLines }) => lines.length < totalLines);
  return (
    <>
      <div className="flex flex-wrap gap-2">
        <SearchBox label="Search files and lines" />
        <FilterSelect
          name="state"
          label="State"
          any="Any state"
          choices={STATES.map((value) => ({ value, label: humanise(value) }))}
        />
      </div>
      <Card aria-label="Files">
        {files.length === 0 && (
          <NoMatchState title="No file or line matches" clearHref={hostHref(hostId, { tab: 'tmpfiles' })} />
        )}
        <ul className="divide-y">
          {files.map((file) => (
            <FileRow key={file.path} file={file} isFiltered={Boolean(view.state || view.q)} />
          ))}
        </ul>
        <p className="border-t px-4 py-2.5 text-muted text-xs">
          In the order in which systemd reads them. Unmarked lines are effective. File contents never leave the host.
          {isCut && ' There are more files or lines than a report may list.'}
        </p>
      </Card>
    </>
  );
}
