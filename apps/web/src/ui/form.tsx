'use client';

import { type ReactNode, useEffect, useState } from 'react';
import type { Refusal } from '@/api/browser.ts';
import { Button } from './button.tsx';
import { Failure } from './failure.tsx';
import { FieldError } from './field.tsx';
import { Notice } from './notice.tsx';

export interface FormOutcome {
  tone: 'success' | 'danger';
  message: string;
  /** The name of the field that it is about. */
  field?: string | undefined;
}

export function refused({ detail, field }: Refusal): FormOutcome {
  return { tone: 'danger', message: detail, field };
}

interface FormProps {
  submitLabel: string;
  /** Gives null when the browser is leaving the page. */
  onSubmit: (values: Record<string, string>) => Promise<FormOutcome | null>;
  children: ReactNode;
}

/** Keeps what was typed after a refusal, and clears it after a success. */
export function Form({ submitLabel, onSubmit, children }: FormProps): ReactNode {
  const [outcome, setOutcome] = useState<FormOutcome | null>(null);
  const [busy, setBusy] = useState(false);
  // Until its script has loaded, the browser would submit the form to the page itself.
  const [ready, setReady] = useState(false);
  useEffect(() => setReady(true), []);

  async function submit(form: HTMLFormElement): Promise<void> {
    setBusy(true);
    setOutcome(null);
    const values = Array.from(new FormData(form), ([name, value]) => [name, String(value)]);
    const result = await onSubmit(Object.fromEntries(values));
    if (!result) return;
    if (result.tone === 'success') form.reset();
    const field = form.elements.namedItem(result.field ?? '');
    const isAtField = field instanceof HTMLInputElement && field.type !== 'checkbox';
    if (isAtField) field.focus();
    setOutcome({ ...result, field: isAtField ? result.field : undefined });
    setBusy(false);
  }

  return (
    <form
      method="post"
      className="flex flex-col gap-4"
      onSubmit={(event) => {
        event.preventDefault();
        if (!busy) void submit(event.currentTarget);
      }}
    >
      <FieldError value={outcome}>{children}</FieldError>
      {outcome?.tone === 'success' && <Notice tone="success">{outcome.message}</Notice>}
      {outcome?.tone === 'danger' && !outcome.field && <Failure>{outcome.message}</Failure>}
      <Button
        type="submit"
        variant="primary"
        disabled={!ready}
        aria-disabled={busy}
        className="aria-disabled:opacity-60"
      >
        {submitLabel}
      </Button>
    </form>
  );
}
