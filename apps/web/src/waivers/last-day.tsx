import type { ComponentProps, ReactNode } from 'react';
import { Field } from '@/ui/field.tsx';

const DAY = 86_400_000;

export const USUAL_WAIVER_DAYS = 90;

export function dayIn(days: number, from = Date.now()): string {
  return new Date(from + days * DAY).toISOString().slice(0, 10);
}

export function endOfDay(day: string | undefined): string {
  return `${day}T23:59:59Z`;
}

export function LastDayField(props: ComponentProps<'input'>): ReactNode {
  return (
    <Field label="Last day (UTC)" name="lastDay" type="date" required min={dayIn(0)} max="9998-12-31" {...props} />
  );
}
