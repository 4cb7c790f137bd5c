'use client';

import type { HostReference } from '@hierwatch/contracts';
import { useRouter } from 'next/navigation';
import type { ReactNode } from 'react';
import { useState } from 'react';
import type { Route } from '@/api/browser.ts';
import type { BulkProgress } from '@/api/bulk.ts';
import { fetchHosts, startChange } from '@/api/bulk.ts';
import { countOf } from '@/lib/format.ts';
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
import { parseLabelLines } from './label-lines.ts';

interface Props {
  /** Those on this page. */
  hosts: HostReference[];
  filter: Query;
  total: number;
  isAdmin: boolean;
}

export function HostActions({ hosts, filter, total, isAdmin }: Props): ReactNode {
  const router = useRouter();
  const { ids, isAll, isEmpty } = useSelection();
  const [job, setJob] = useState<Job | null>(null);
  const [failure, setFailure] = useState<string>();
  const disabled = isEmpty || isRunning(job);
  const chosen = countOf(isAll ? total : ids.length, 'host');

  async function start(verb: string, route: Route, body: object = {}): Promise<FormOutcome | null> {
    const { answer, refusal } = isAll
      ? await fetchHosts(filter)
      : { answer: hosts.filter(({ id }) => ids.includes(id)), refusal: null };
    if (refusal) return refused(refusal);
    const show = (progress: BulkProgress): void => setJob({ verb, noun: 'host', progress });
    const outright = await startChange(route, body, answer, show, () => router.refresh());
    return outright && refused(outright);
  }

  async function label({ set = '', remove = '' }: Record<string, string>): Promise<FormOutcome | null> {
    const parsed = parseLabelLines(set);
    const names = remove
      .split(/[\s,]+/)
      .filter(Boolean)
      .map((name) => name.split('=')[0]);
    if ('fault' in parsed) return { tone: 'danger', field: 'set', message: 'Give NAME=VALUE, such as env=prod.' };
    if (!set.trim() && names.length === 0)
      return { tone: 'danger', field: 'set', message: 'Give a label to assign or remove.' };
    return start('labelled', '/api/v1/bulk/labels', { set: parsed.labels, remove: names });
  }

  return (
    <>
      <SelectionBar noun="host" hasMore={total > hosts.length} total={total}>
        <Button
          size="small"
          disabled={disabled}
          onClick={async () => setFailure((await start('asked to scan', '/api/v1/bulk/scan-requests'))?.message)}
        >
          Scan now
        </Button>
        {isAdmin && (
          <>
            <ActionDialog
              label="Label"
              title={`Label ${chosen}`}
              submitLabel="Save labels"
              disabled={disabled}
              onSubmit={label}
            >
              <Field
                label="Label to assign"
                name="set"
                placeholder="env=prod"
                hint="NAME=VALUE. It replaces a label of that name, and the others stay."
                autoComplete="off"
                autoCapitalize="none"
              />
              <Field
                label="Names to remove"
                name="remove"
                hint="Such as env, or several with commas between."
                autoComplete="off"
                autoCapitalize="none"
              />
            </ActionDialog>
            <ActionDialog
              label="Retire"
              title={`Retire ${chosen}?`}
              submitLabel={`Retire ${chosen}`}
              disabled={disabled}
              onSubmit={() => start('retired', '/api/v1/bulk/retirements')}
            >
              <p>
                They stop counting, their keys are revoked, and their findings close without counting as fixed. Their
                history stays readable. This cannot be undone.
              </p>
            </ActionDialog>
          </>
        )}
      </SelectionBar>
      {failure && (
        <div className="border-b p-3">
          <Failure>{failure}</Failure>
        </div>
      )}
      <JobProgress job={job}>
        {job?.verb === 'asked to scan' && 'Each starts when its agent service next checks in.'}
      </JobProgress>
    </>
  );
}
