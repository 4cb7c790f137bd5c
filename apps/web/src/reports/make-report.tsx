'use client';

import type { AuditReportEntry, LabelUse } from '@hierwatch/contracts';
import { Plus } from 'lucide-react';
import { useRouter } from 'next/navigation';
import { type ReactNode, useState } from 'react';
import { call } from '@/api/browser.ts';
import { Dialog } from '@/ui/dialog.tsx';
import { Field } from '@/ui/field.tsx';
import { Form, type FormOutcome, refused } from '@/ui/form.tsx';
import { SelectField } from '@/ui/select-field.tsx';
import { LabelField } from './label-field.tsx';

const DAY_MS = 86_400_000;
const PERIODS = [
  ...[7, 30, 90].map((days) => ({ value: String(days), label: `The last ${days} days, up to now` })),
  { value: '', label: 'Another period' },
];

/** The browser's clock may run ahead, and the server refuses a period that has not ended. */
async function serverTime(): Promise<number> {
  const response = await fetch('/api/v1/session', { cache: 'no-store' }).catch(() => null);
  return Date.parse(response?.headers.get('date') ?? '') || Date.now();
}

interface Props {
  labels: LabelUse[];
  /** The page's filter. */
  label: string;
}

function ReportForm({ labels, label }: Props): ReactNode {
  const router = useRouter();
  const [days, setDays] = useState('7');

  async function submit(values: Record<string, string>): Promise<FormOutcome | null> {
    const now = await serverTime();
    const to = values.to ? Date.parse(`${values.to}Z`) : now;
    const from = days ? to - Number(days) * DAY_MS : Date.parse(`${values.from}Z`);
    if (to > now) return { tone: 'danger', message: 'The end is in the future. Leave it empty to report up to now.' };
    if (!(from < to)) return { tone: 'danger', message: 'The period must start before it ends.' };
    const outcome = await call<AuditReportEntry>('POST', '/api/v1/audit-reports', {
      from: new Date(from).toISOString(),
      to: new Date(to).toISOString(),
      label: values.label?.trim() || undefined,
    });
    if (outcome.refusal) return refused(outcome.refusal);
    router.push(`/reports/${outcome.answer.id}`);
    return null;
  }

  return (
    <Form submitLabel="Make report" onSubmit={submit}>
      <p className="text-muted">It describes the end of its period, and cannot be changed afterwards.</p>
      <SelectField label="Period" choices={PERIODS} value={days} onChange={({ target }) => setDays(target.value)} />
      {!days && (
        <>
          <Field label="Start, in UTC" name="from" type="datetime-local" max="9999-12-31T23:59" required />
          <Field
            label="End, in UTC"
            hint="Leave it empty for now."
            name="to"
            type="datetime-local"
            max="9999-12-31T23:59"
          />
        </>
      )}
      <LabelField labels={labels} defaultValue={label} />
    </Form>
  );
}

export function MakeReportButton(props: Props): ReactNode {
  return (
    <Dialog
      label={
        <>
          <Plus aria-hidden /> Make a report
        </>
      }
      button={{ variant: 'primary', className: 'ml-auto' }}
      title="Make a report"
    >
      {() => <ReportForm {...props} />}
    </Dialog>
  );
}
