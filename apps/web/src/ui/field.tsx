'use client';

import { type ComponentProps, createContext, type ReactNode, useContext, useId } from 'react';
import { INPUT_CLASS } from './input-class.ts';

export const FieldError = createContext<{ field?: string | undefined; message: string } | null>(null);

export function Field({
  label,
  hint,
  ...props
}: { label: string; hint?: string } & ComponentProps<'input'>): ReactNode {
  const id = useId();
  const refusal = useContext(FieldError);
  const error = props.name !== undefined && refusal?.field === props.name && refusal.message;
  return (
    <div className="space-y-1.5">
      <label htmlFor={id} className="block font-medium">
        {label}
      </label>
      <input
        id={id}
        aria-describedby={error ? `${id}-error` : hint && `${id}-hint`}
        aria-invalid={error ? true : undefined}
        className={`${INPUT_CLASS} aria-invalid:border-danger`}
        {...props}
      />
      {error && (
        <p id={`${id}-error`} role="alert" className="wrap-anywhere text-danger text-xs">
          {error}
        </p>
      )}
      {hint && (
        <p id={`${id}-hint`} className="text-muted text-xs">
          {hint}
        </p>
      )}
    </div>
  );
}
