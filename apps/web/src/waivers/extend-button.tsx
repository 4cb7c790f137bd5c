'use client';
import { isWithin, type Waiver } from '@hierwatch/contracts';
import type { ReactNode } from 'react';
import { send } from '@/api/browser.ts';
import { useLimit } from '@/auth/limit.tsx';
import { ActionDialog } from '@/ui/action-dialog.tsx';
import type { FormOutcome } from '@/ui/form.tsx';
import { refused } from '@/ui/form.tsx';
import { LongText, PathText } from '@/ui/path-text.tsx';
import { useSaved } from '@/ui/saved.tsx';
import { dayIn, endOfDay, LastDayField, USUAL_WAIVER_DAYS } from './last-day.tsx';

/** Not for a revoked waiver. */
export function ExtendButton({ waiver }: { waiver: Waiver }): ReactNode {
  const saved = useSaved();
  const limit = useLimit();
  const end = Math.max(Date.parse(waiver.expiresAt), Date.now());
  if (!waiver.host && !isWithin(waiver.label ? [waiver.label] : [], limit)) return null;

  async function extend({ lastDay }: Record<string, string>): Promise<FormOutcome | null> {
    const refusal = await send('POST', `/api/v1/waivers/${waiver.id}/extend`, { expiresAt: endOfDay(lastDay) });
    if (refusal) return refused(refusal);
    saved(`The waiver now lasts until ${lastDay}.`);
    return null;
  }

  const label = waiver.status === 'active' ? 'Extend' : 'Renew';
  return (
    <ActionDialog label={label} title={`${label} this waiver`} submitLabel={label} onSubmit={extend}>
      <PathText path={waiver.path} className="block" />
      <LongText text={waiver.reason} className="block text-muted" />
      <LastDayField defaultValue={dayIn(USUAL_WAIVER_DAYS, end)} min={dayIn(1, end)} />
    </ActionDialog>
  );
}
