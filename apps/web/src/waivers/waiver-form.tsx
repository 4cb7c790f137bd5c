'use client';

import type { HostReference, WaiverTarget } from '@hierwatch/contracts';
import { useRouter } from 'next/navigation';
import { type ReactNode, useState } from 'react';
import { send } from '@/api/browser.ts';
import { Button } from '@/ui/button.tsx';
import { Field } from '@/ui/field.tsx';
import { Notice } from '@/ui/notice.tsx';
import { SelectField } from '@/ui/select-field.tsx';
import { LivePreview } from './live-preview.tsx';

interface Props {
  rule: string;
  /** Makes the rule a choice. */
  rules?: string[];
  path: string;
  host?: HostReference | undefined;
  close: () => void;
}

const DAY = 86_400_000;
const USUAL_DAYS = 90;

function dateIn(days: number): string {
  return new Date(Date.now() + days * DAY).toISOString().slice(0, 10);
}

export function WaiverForm({ rules, host, close, ...initial }: Props): ReactNode {
  const router = useRouter();
  const [draft, setDraft] = useState({
    ...initial,
    scope: host ? 'host' : 'fleet',
    label: '',
    reason: '',
    lastDay: dateIn(USUAL_DAYS),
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
    { value: 'fleet', label: 'The whole fleet' },
  ];

  async function save(): Promise<void> {
    setBusy(true);
    const expiresAt = `${draft.lastDay}T23:59:59Z`;
    const refusal = await send('POST', '/api/v1/waivers', { ...target, reason: draft.reason, expiresAt });
    setBusy(false);
    setFailure(refusal?.detail ?? null);
    if (refusal) return;
    close();
    router.refresh();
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
        <Field label="Last day (UTC)" type="date" required min={dateIn(0)} max="9998-12-31" {...bind('lastDay')} />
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
      {failure && <Notice tone="danger">{failure}</Notice>}
      <div className="flex justify-end gap-2 pt-1">
        <Button onClick={close}>Cancel</Button>
        <Button type="submit" variant="primary" disabled={busy}>
          Save waiver
        </Button>
      </div>
    </form>
  );
}
