'use client';

import type { HostReference, WaiverTarget } from '@hierwatch/contracts';
import { useSearchParams } from 'next/navigation';
import { type ReactNode, useState } from 'react';
import { send } from '@/api/browser.ts';
import { useLimit } from '@/auth/limit.tsx';
import { Button } from '@/ui/button.tsx';
import { Failure } from '@/ui/failure.tsx';
import { Field } from '@/ui/field.tsx';
import { useSaved } from '@/ui/saved.tsx';
import { SelectField } from '@/ui/select-field.tsx';
import { dayIn, endOfDay, LastDayField, USUAL_WAIVER_DAYS } from './last-day.tsx';
import { LivePreview } from './live-preview.tsx';

interface Props {
  rule: string;
  /** Makes the rule a choice. */
  rules?: string[];
  path: string;
  host?: HostReference | undefined;
  close: () => void;
}

export function WaiverForm({ rules, host, close, ...initial }: Props): ReactNode {
  const saved = useSaved();
  const limit = useLimit();
  // The page's filter, or else the team's own label.
  const label = useSearchParams().get('label') ?? limit[0] ?? '';
  const [draft, setDraft] = useState({
    ...initial,
    scope: host ? 'host' : label ? 'label' : 'fleet',
    label,
    reason: '',
    lastDay: dayIn(USUAL_WAIVER_DAYS),
  });
  const [failure, setFailure] = useState<string | null>(null);
  const [busy, setBusy] = useState(false);
  const bind = (
    name: keyof typeof draft,
  ): { value: string; onChange: (event: { target: { value: string } }) => void } => ({
    value: draft[name],
    onChange: ({ target }) => setDraft({ ...draft, [name]: target.value }),
  });

  const target: WaiverTarget = {
    rule: draft.rule,
    path: draft.path,
    hostId: draft.scope === 'host' ? host?.id : undefined,
    label: draft.scope === 'label' ? draft.label.trim() : undefined,
  };
  const scopes = [
    ...(host ? [{ value: 'host', label: `Only ${Array.from(host.name).slice(0, 60).join('')}` }] : []),
    { value: 'label', label: 'Hosts with a label' },
    ...(limit.length > 0 ? [] : [{ value: 'fleet', label: 'The whole fleet' }]),
  ];

  async function save(): Promise<void> {
    setBusy(true);
    const expiresAt = endOfDay(draft.lastDay);
    const refusal = await send('POST', '/api/v1/waivers', { ...target, reason: draft.reason, expiresAt });
    setBusy(false);
    setFailure(refusal?.detail ?? null);
    if (refusal) return;
    close();
    saved('The waiver is saved.');
  }

  return (
    <form
      className="space-y-3"
      onSubmit={(event) => {
        event.preventDefault();
        if (!busy) void save();
      }}
    >
      {rules && <SelectField label="Rule" choices={rules.map((id) => ({ value: id, label: id }))} {...bind('rule')} />}
      <Field
        label="Path or pattern"
        hint={'* is any part of a name, ** any depth, and \\x2a a star itself.'}
        placeholder="/srv/app/**"
        required
        spellCheck={false}
        autoCapitalize="none"
        {...bind('path')}
      />
      <div className="grid gap-3 sm:grid-cols-2">
        <SelectField label="Scope" choices={scopes} {...bind('scope')} />
        <LastDayField {...bind('lastDay')} />
      </div>
      {draft.scope === 'label' && (
        <Field
          label="Label"
          hint="Only assigned labels count, not those that a host gives itself."
          placeholder="NAME=VALUE"
          required
          autoCapitalize="none"
          {...bind('label')}
        />
      )}
      <Field
        label="Reason"
        hint="Auditors will read this, beside your name."
        required
        maxLength={2000}
        {...bind('reason')}
      />
      <LivePreview target={target} />
      {failure && <Failure>{failure}</Failure>}
      <div className="flex justify-end gap-2 pt-1">
        <Button onClick={close}>Cancel</Button>
        <Button type="submit" variant="primary" disabled={busy}>
          Save waiver
        </Button>
      </div>
    </form>
  );
}
