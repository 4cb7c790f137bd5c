'use client';

import type { Destination, LabelUse, Schedule, ScheduleRequest } from '@hierwatch/contracts';
import { Plus } from 'lucide-react';
import { type ReactNode, useId } from 'react';
import { send } from '@/api/browser.ts';
import { LabelField } from '@/reports/label-field.tsx';
import { Dialog } from '@/ui/dialog.tsx';
import { Field } from '@/ui/field.tsx';
import { Form, type FormOutcome, refused } from '@/ui/form.tsx';
import { useSaved } from '@/ui/saved.tsx';
import { SelectField } from '@/ui/select-field.tsx';
import { Checkboxes } from './checkboxes.tsx';
import { KIND_NAMES, WEEKDAYS } from './delivery-words.ts';

const ROUTE = '/api/v1/report-schedules';
const DAYS = WEEKDAYS.map((label, index) => ({ value: String(index + 1), label }));

interface Props {
  /** Without one, it adds a schedule. */
  schedule?: Schedule;
  destinations: Destination[];
  /** Null where the scope cannot change. */
  labels: LabelUse[] | null;
}

function ScheduleForm({ schedule, destinations, labels, close }: Props & { close: () => void }): ReactNode {
  const saved = useSaved();
  const zones = useId();

  async function submit(values: Record<string, string>): Promise<FormOutcome | null> {
    const body: ScheduleRequest = {
      label: labels ? values.label?.trim() || null : (schedule?.label ?? null),
      weekday: Number(values.weekday),
      time: values.time ?? '',
      timeZone: values.timeZone?.trim() || null,
      destinationIds: destinations.map(({ id }) => id).filter((id) => id in values),
    };
    const refusal = await (schedule ? send('PUT', `${ROUTE}/${schedule.id}`, body) : send('POST', ROUTE, body));
    if (refusal) return refused(refusal);
    close();
    saved('The schedule is saved.');
    return null;
  }

  return (
    <Form submitLabel={schedule ? 'Save' : 'Add schedule'} onSubmit={submit}>
      {labels && <LabelField labels={labels} defaultValue={schedule?.label ?? ''} />}
      <div className="grid grid-cols-2 gap-3">
        <SelectField label="Weekday" name="weekday" choices={DAYS} defaultValue={schedule?.weekday} />
        <Field label="Time" name="time" type="time" defaultValue={schedule?.time ?? '06:00'} required />
      </div>
      <Field
        label="Time zone"
        hint="Such as Europe/Berlin. Leave it empty for the server’s setting."
        name="timeZone"
        list={zones}
        autoComplete="off"
        defaultValue={schedule?.timeZone ?? ''}
      />
      <datalist id={zones}>
        {['UTC', ...Intl.supportedValuesOf('timeZone').filter((zone) => zone !== 'UTC')].map((zone) => (
          <option key={zone} value={zone} />
        ))}
      </datalist>
      <Checkboxes
        legend="Send to"
        hint={`${destinations.length === 0 ? 'There are no destinations yet. ' : ''}Every report is kept in the archive, sent or not.`}
        choices={destinations.map(({ id, name, kind }) => ({ value: id, label: `${name} (${KIND_NAMES[kind]})` }))}
        ticked={schedule?.destinationIds ?? []}
      />
    </Form>
  );
}

export function ScheduleDialog(props: Props): ReactNode {
  const form = (close: () => void): ReactNode => <ScheduleForm {...props} close={close} />;
  if (props.schedule)
    return (
      <Dialog label="Edit…" button={{ size: 'small' }} title="Edit schedule">
        {form}
      </Dialog>
    );
  return (
    <Dialog
      label={
        <>
          <Plus aria-hidden /> New schedule
        </>
      }
      button={{ variant: 'primary' }}
      title="New schedule"
    >
      {form}
    </Dialog>
  );
}
