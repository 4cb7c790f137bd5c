'use client';

import type { BulkResult } from '@hierwatch/contracts';
import { Download } from 'lucide-react';
import { useRouter } from 'next/navigation';
import type { ReactNode } from 'react';
import { useState } from 'react';
import type { Route } from '@/api/browser.ts';
import { call } from '@/api/browser.ts';
import type { BulkProgress } from '@/api/bulk.ts';
import { startChange } from '@/api/bulk.ts';
import type { Chosen } from '@/api/finding-work.ts';
import { downloadPlaybook, fetchChosen, waiveEach } from '@/api/finding-work.ts';
import { countOf, formatNumber } from '@/lib/format.ts';
import type { Query } from '@/lib/href.ts';
import type { Job } from '@/selection/progress.tsx';
import { isRunning, JobProgress } from '@/selection/progress.tsx';
import { SelectionBar, useSelection } from '@/selection/selection.tsx';
import { ActionDialog } from '@/ui/action-dialog.tsx';
import { Button } from '@/ui/button.tsx';
import { Failure } from '@/ui/failure.tsx';
import { Field } from '@/ui/field.tsx';
import type { FormOutcome } from '@/ui/form.tsx';
import { refused } from '@/ui/form.tsx';
import { useSaved } from '@/ui/saved.tsx';
import { SelectField } from '@/ui/select-field.tsx';
import { dayIn, endOfDay, LastDayField, USUAL_WAIVER_DAYS } from '@/waivers/last-day.tsx';
import { ChosenSummary } from './chosen-summary.tsx';
import { PlaybookNotice } from './playbook-notice.tsx';
import { ScanWatch } from './scan-watch.tsx';

/** Each takes a waiver of its own. More are better served by one for a label or a pattern. */
const MOST_WAIVED = 200;

interface Props {
  kind: 'groupIds' | 'findingIds';
  filter: Query;
  hasMore: boolean;
  /** Null for somebody who may only read. */
  assignees: string[] | null;
}

export function FindingActions({ kind, filter, hasMore, assignees }: Props): ReactNode {
  const [router, saved] = [useRouter(), useSaved()];
  const { ids, isAll, isEmpty } = useSelection();
  const [job, setJob] = useState<(Job & { watched?: { choice: Chosen; ids: string[] } }) | null>(null);
  const [message, setMessage] = useState<ReactNode>(null);
  const choice: Chosen = { filter, ...(!isAll && { [kind]: ids }) };
  const disabled = isEmpty || isRunning(job);
  const isOpen = (filter.status ?? 'open') === 'open';

  async function getPlaybook(): Promise<void> {
    const { answer, refusal } = await downloadPlaybook(choice);
    setMessage(refusal ? <Failure>{refusal.detail}</Failure> : <PlaybookNotice playbook={answer} />);
  }

  async function scan(): Promise<void> {
    const { answer: findings = [], refusal } = await fetchChosen(choice);
    const hosts = [...new Map(findings.map(({ host }) => [host.id, host])).values()];
    const watched = { choice, ids: findings.map(({ id }) => id) };
    const show = (progress: BulkProgress): void => setJob({ verb: 'asked to scan', noun: 'host', progress, watched });
    const failure = refusal ?? (await startChange('/api/v1/bulk/scan-requests', {}, hosts, show, () => undefined));
    setMessage(failure && <Failure>{failure.detail}</Failure>);
  }

  async function waive({ reason = '', lastDay }: Record<string, string>): Promise<FormOutcome | null> {
    const { answer: findings, refusal } = await fetchChosen(choice);
    if (refusal) return refused(refusal);
    if (!reason.trim()) return { tone: 'danger', field: 'reason', message: 'Give a reason.' };
    if (findings.length > MOST_WAIVED) {
      return {
        tone: 'danger',
        message: `That would take ${formatNumber(findings.length)} waivers, and the limit is ${MOST_WAIVED}. Use a row’s own Waive button, for a label or a pattern.`,
      };
    }
    const show = (progress: BulkProgress): void => setJob({ verb: 'waived', noun: 'finding', progress });
    void waiveEach(findings, { reason, expiresAt: endOfDay(lastDay) }, show).then(() => router.refresh());
    return null;
  }

  async function annotate(verb: string, route: Route, body: object): Promise<FormOutcome | null> {
    const { answer, refusal } = await call<BulkResult>('POST', route, { ...choice, ...body });
    if (refusal) return refused(refusal);
    const failed = answer.failed.map((failure) => ({ ...failure, name: '' }));
    setJob(
      failed.length > 0
        ? { verb, noun: 'finding', progress: { total: answer.done + failed.length, done: answer.done, failed } }
        : null,
    );
    saved(`${countOf(answer.done, 'finding')} ${verb}.`);
    return null;
  }

  return (
    <>
      <SelectionBar noun={kind === 'groupIds' ? 'group' : 'finding'} hasMore={hasMore}>
        {isOpen && (
          <Button size="small" disabled={isEmpty} onClick={getPlaybook}>
            <Download aria-hidden /> Playbook
          </Button>
        )}
        {assignees && isOpen && (
          <>
            <Button size="small" disabled={disabled} onClick={scan}>
              Scan these hosts
            </Button>
            <ActionDialog
              label="Waive selected"
              title="Waive the selected findings"
              submitLabel="Save waivers"
              disabled={disabled}
              onSubmit={waive}
            >
              <ChosenSummary choice={choice} />
              <p className="text-muted">Each gets a waiver for its own path and host. Nothing else is waived.</p>
              <Field
                label="Reason"
                name="reason"
                hint="Auditors will read this, beside your name."
                required
                maxLength={2000}
              />
              <LastDayField defaultValue={dayIn(USUAL_WAIVER_DAYS)} />
            </ActionDialog>
          </>
        )}
        {assignees && (
          <>
            <ActionDialog
              label="Assign"
              title="Assign the selected findings"
              submitLabel="Assign"
              disabled={disabled}
              onSubmit={({ assignee }) =>
                annotate(assignee ? `assigned to ${assignee}` : 'unassigned', '/api/v1/assignments', {
                  assignee: assignee || null,
                })
              }
            >
              <SelectField
                label="Assign to"
                name="assignee"
                choices={[...assignees.map((value) => ({ value, label: value })), { value: '', label: 'Nobody' }]}
              />
            </ActionDialog>
            <ActionDialog
              label="Add note"
              title="Add a note to the selected findings"
              submitLabel="Add note"
              disabled={disabled}
              onSubmit={({ text }) => annotate('got the note', '/api/v1/notes', { text })}
            >
              <Field
                label="Note"
                name="text"
                hint="Everyone who sees these hosts can read it. It cannot be changed."
                required
                maxLength={2000}
                autoComplete="off"
              />
            </ActionDialog>
          </>
        )}
      </SelectionBar>
      {message && <div className="border-b p-3">{message}</div>}
      <JobProgress job={job}>{job?.watched && <ScanWatch key={job.watched.ids.join()} {...job.watched} />}</JobProgress>
    </>
  );
}
