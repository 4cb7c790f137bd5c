'use client';
import type { ReactNode } from 'react';
import type { BulkProgress } from '@/api/bulk.ts';
import { countOf, formatNumber } from '@/lib/format.ts';
import { Notice } from '@/ui/notice.tsx';

const FAILURES_SHOWN = 50;

export interface Job {
  /** Such as "labelled". */
  verb: string;
  noun: string;
  progress: BulkProgress;
}

export function isRunning(job: Job | null): boolean {
  return job !== null && job.progress.done + job.progress.failed.length < job.progress.total;
}

/** How far a change to many has come, and what failed. */
export function JobProgress({ job, children }: { job: Job | null; children?: ReactNode }): ReactNode {
  if (!job) return null;
  const { total, done, failed } = job.progress;
  const tone = failed.length > 0 ? 'warning' : isRunning(job) ? 'accent' : 'success';
  return (
    <div className="border-b p-3">
      <Notice tone={tone}>
        <p>
          {formatNumber(done)} of {countOf(total, job.noun)} {job.verb}
          {failed.length > 0 && `, ${formatNumber(failed.length)} failed`}. {children}
        </p>
        {isRunning(job) && (
          <progress
            aria-label="Progress"
            max={total}
            value={done + failed.length}
            className="mt-1 block w-64 max-w-full accent-accent"
          />
        )}
        {failed.length > 0 && (
          <ul aria-label="Failures" className="mt-1">
            {failed.slice(0, FAILURES_SHOWN).map(({ id, name, detail }) => (
              <li key={id} className="verbatim">
                {name && <span className="font-medium">{name}: </span>}
                {detail}
              </li>
            ))}
            {failed.length > FAILURES_SHOWN && <li>and {formatNumber(failed.length - FAILURES_SHOWN)} more</li>}
          </ul>
        )}
      </Notice>
    </div>
  );
}
