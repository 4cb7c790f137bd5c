'use client';
import type { ReactNode } from 'react';
import { useLimit } from '@/auth/limit.tsx';
import { Field } from '@/ui/field.tsx';

/** Commas part labels, so one within a value is kept unless NAME= follows it. */
export function parseLimit(text = ''): string[] {
  return text
    .split(/,\s*(?=[^\s,=]+=)/)
    .map((label) => label.trim())
    .filter(Boolean);
}

export function LimitField({ hint, labels }: { hint: string; labels?: string[] | undefined }): ReactNode {
  const own = useLimit();
  const whenEmpty = own.length > 0 ? '' : ' Leave it empty for the whole fleet.';
  return (
    <Field
      label="Only hosts with"
      name="labels"
      hint={`Assigned labels, such as team=pay, env=prod. ${hint}${whenEmpty}`}
      defaultValue={(labels ?? own).join(', ')}
      autoComplete="off"
      autoCapitalize="none"
      required={own.length > 0}
    />
  );
}
