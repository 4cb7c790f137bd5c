'use client';
import type { ReactNode } from 'react';
import { Dialog } from './dialog.tsx';
import type { FormOutcome } from './form.tsx';
import { Form } from './form.tsx';

interface Props {
  label: string;
  title: string;
  submitLabel: string;
  disabled?: boolean;
  /** Gives null once the work has begun, which closes the dialog. */
  onSubmit: (values: Record<string, string>) => Promise<FormOutcome | null>;
  children: ReactNode;
}

/** A small button that asks for something first. */
export function ActionDialog({ label, title, submitLabel, disabled, onSubmit, children }: Props): ReactNode {
  return (
    <Dialog label={`${label}…`} button={{ size: 'small', ...(disabled && { disabled }) }} title={title}>
      {(close) => (
        <Form
          submitLabel={submitLabel}
          onSubmit={async (values) => {
            const outcome = await onSubmit(values);
            if (!outcome) close();
            return outcome;
          }}
        >
          {children}
        </Form>
      )}
    </Dialog>
  );
}
