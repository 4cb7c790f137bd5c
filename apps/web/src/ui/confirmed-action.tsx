'use client';

import { type ReactNode, useState } from 'react';
import { type Method, type Route, send } from '@/api/browser.ts';
import { Button } from './button.tsx';
import { Dialog } from './dialog.tsx';
import { Failure } from './failure.tsx';
import { useSaved } from './saved.tsx';

interface Props {
  label: string;
  question: string;
  request: { method: Method; route: Route; body?: object };
  /** For the button that opens it. */
  className?: string;
  /** What will happen. */
  children: ReactNode;
}

function Confirmation({ label, request, children, close }: Props & { close: () => void }): ReactNode {
  const saved = useSaved();
  const [failure, setFailure] = useState<string | null>(null);
  const [busy, setBusy] = useState(false);

  async function confirm(): Promise<void> {
    setBusy(true);
    const refusal = await send(request.method, request.route, request.body);
    setBusy(false);
    setFailure(refusal?.detail ?? null);
    if (refusal) return;
    close();
    saved(`${label}: done.`);
  }

  return (
    <>
      <p>{children}</p>
      {failure && <Failure>{failure}</Failure>}
      <div className="flex justify-end gap-2 pt-1">
        <Button onClick={close}>Cancel</Button>
        <Button variant="primary" disabled={busy} onClick={confirm}>
          {label}
        </Button>
      </div>
    </>
  );
}

/** A button that calls the API after a confirmation, and then refreshes the page. */
export function ConfirmedAction(props: Props): ReactNode {
  const { label, question, className } = props;
  return (
    <Dialog label={`${label}…`} button={{ size: 'small', className }} title={question}>
      {(close) => <Confirmation {...props} close={close} />}
    </Dialog>
  );
}
