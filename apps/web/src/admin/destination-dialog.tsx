'use client';

import type { CreatedDestination, Destination } from '@hierwatch/contracts';
import { Plus } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { call, type Outcome } from '@/api/browser.ts';
import { Dialog } from '@/ui/dialog.tsx';
import { Field } from '@/ui/field.tsx';
import { Form, type FormOutcome, refused } from '@/ui/form.tsx';
import { useSaved } from '@/ui/saved.tsx';
import { SelectField } from '@/ui/select-field.tsx';
import { Checkboxes } from './checkboxes.tsx';
import { ALERT_CHOICES, KIND_NAMES } from './delivery-words.ts';
import { LimitField, parseLimit } from './limit-field.tsx';
import { Secret } from './secret-form.tsx';

const ROUTE = '/api/v1/destinations';
const KINDS = Object.entries(KIND_NAMES).map(([value, label]) => ({ value, label }));

const URL_HINTS: Record<string, string> = {
  webhook: 'It gets signed JSON. Redirects are not followed.',
  slack: 'An incoming webhook of Slack, or of a chat that takes its format.',
  teams: 'That of a Teams workflow which starts when a webhook request is received.',
};

/** Without a destination, it adds one. */
type Props = { destination?: Destination };

function save(
  id: string | undefined,
  kind: string,
  values: Record<string, string>,
): Promise<Outcome<CreatedDestination>> {
  const body = {
    kind,
    name: values.name,
    recipients: values.recipients?.split(/[\s,;]+/).filter(Boolean),
    labels: parseLimit(values.labels),
    url: values.url || undefined,
    alerts: Object.fromEntries(ALERT_CHOICES.map(({ value }) => [value, value in values])),
  };
  return id ? call('PUT', `${ROUTE}/${id}`, body) : call('POST', ROUTE, body);
}

function DestinationForm({ destination, close }: Props & { close: () => void }): ReactNode {
  const saved = useSaved();
  const [kind, setKind] = useState<string>(destination?.kind ?? 'email');
  const [secret, setSecret] = useState<string | null>(null);

  async function submit(values: Record<string, string>): Promise<FormOutcome | null> {
    const outcome = await save(destination?.id, kind, values);
    if (outcome.refusal) return refused(outcome.refusal);
    if (outcome.answer?.secret) setSecret(outcome.answer.secret);
    else close();
    saved('The destination is saved.');
    return null;
  }

  if (secret)
    return (
      <Secret
        kind="secret"
        secret={secret}
        advice="Copy the signing secret now, for the receiver to check each request with."
        close={close}
      />
    );
  return (
    <Form submitLabel={destination ? 'Save' : 'Add destination'} onSubmit={submit}>
      <Field label="Name" name="name" maxLength={100} autoComplete="off" defaultValue={destination?.name} required />
      {!destination && (
        <SelectField label="Kind" choices={KINDS} value={kind} onChange={({ target }) => setKind(target.value)} />
      )}
      {kind === 'email' ? (
        <Field
          key="recipients"
          label="Recipients"
          hint="Mail addresses, separated by commas."
          name="recipients"
          inputMode="email"
          autoComplete="off"
          defaultValue={destination?.recipients.join(', ')}
          required
        />
      ) : (
        <Field
          key="url"
          label="URL"
          hint={destination ? `Leave it empty to keep the one at ${destination.origin}.` : URL_HINTS[kind]}
          name="url"
          type="url"
          autoComplete="off"
          required={!destination}
        />
      )}
      <LimitField hint="Its alerts and reports tell of no other host." labels={destination?.labels} />
      <Checkboxes
        legend="Alerts"
        hint="Those that come together are sent as one message. To get reports here, add it to a schedule."
        choices={ALERT_CHOICES}
        ticked={ALERT_CHOICES.map(({ value }) => value).filter((alert) => destination?.alerts[alert])}
      />
    </Form>
  );
}

export function DestinationDialog({ destination }: Props): ReactNode {
  const form = (close: () => void): ReactNode => <DestinationForm destination={destination} close={close} />;
  if (destination)
    return (
      <Dialog label="Edit…" button={{ size: 'small' }} title="Edit destination">
        {form}
      </Dialog>
    );
  return (
    <Dialog
      label={
        <>
          <Plus aria-hidden /> New destination
        </>
      }
      button={{ variant: 'primary' }}
      title="New destination"
    >
      {form}
    </Dialog>
  );
}
