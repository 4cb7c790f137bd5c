'use client';

import type { DestinationTest } from '@hierwatch/contracts';
import { useRouter } from 'next/navigation';
import { type ReactNode, useState } from 'react';
import { call, send } from '@/api/browser.ts';
import { Button } from '@/ui/button.tsx';
import type { FormOutcome } from '@/ui/form.tsx';
import { refused } from '@/ui/form.tsx';
import { Notice } from '@/ui/notice.tsx';

interface Props {
  label: string;
  act: () => Promise<FormOutcome | null>;
  /** Other buttons of the same row. */
  children?: ReactNode;
}

function Attempt({ label, act, children }: Props): ReactNode {
  const [busy, setBusy] = useState(false);
  const [outcome, setOutcome] = useState<FormOutcome | null>(null);

  async function attempt(): Promise<void> {
    if (busy) return;
    setBusy(true);
    setOutcome(null);
    setOutcome(await act());
    setBusy(false);
  }

  return (
    <div className="space-y-2">
      <div className="flex gap-1">
        <Button size="small" aria-disabled={busy} className="aria-disabled:opacity-60" onClick={attempt}>
          {busy ? 'Sending…' : label}
        </Button>
        {children}
      </div>
      {outcome && <Notice tone={outcome.tone}>{outcome.message}</Notice>}
    </div>
  );
}

export function SendTest({ id, children }: { id: string; children: ReactNode }): ReactNode {
  async function act(): Promise<FormOutcome> {
    const outcome = await call<DestinationTest>('POST', `/api/v1/destinations/${id}/test`);
    if (outcome.refusal) return refused(outcome.refusal);
    const { delivered, error } = outcome.answer;
    const message = `The test was ${delivered ? '' : 'not '}delivered. ${error ?? ''}`;
    return { tone: delivered && !error ? 'success' : 'danger', message };
  }
  return (
    <Attempt label="Send test" act={act}>
      {children}
    </Attempt>
  );
}

export function Retry({ id }: { id: string }): ReactNode {
  const router = useRouter();
  async function act(): Promise<FormOutcome | null> {
    const refusal = await send('POST', `/api/v1/deliveries/${id}/retry`);
    router.refresh();
    return refusal && refused(refusal);
  }
  return <Attempt label="Retry" act={act} />;
}
