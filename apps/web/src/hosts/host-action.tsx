'use client';

import { useRouter } from 'next/navigation';
import { type ReactNode, useEffect, useId, useRef, useState } from 'react';
import { type HostRoute, send } from '@/api/browser.ts';
import { Button } from '@/ui/button.tsx';
import { Notice } from '@/ui/notice.tsx';

interface Props {
  label: string;
  question: string;
  request: { method: 'POST' | 'DELETE'; route: HostRoute; body?: object };
  /** What will happen. */
  children: ReactNode;
}

/** A button that changes a host, after a confirmation. */
export function HostAction({ label, question, request, children }: Props): ReactNode {
  const router = useRouter();
  const dialog = useRef<HTMLDialogElement>(null);
  const heading = useId();
  const [failure, setFailure] = useState<string | null>(null);
  // Also until the script has loaded, when a click would be lost.
  const [busy, setBusy] = useState(true);
  useEffect(() => setBusy(false), []);

  async function confirm(): Promise<void> {
    setBusy(true);
    const refusal = await send(request.method, request.route, request.body);
    setBusy(false);
    setFailure(refusal?.detail ?? null);
    if (refusal) return;
    dialog.current?.close();
    router.refresh();
  }

  return (
    <>
      <Button size="small" className="mt-2 text-ink" disabled={busy} onClick={() => dialog.current?.showModal()}>
        {label}…
      </Button>
      <dialog
        ref={dialog}
        aria-labelledby={heading}
        onClose={() => setFailure(null)}
        className="m-auto w-md max-w-[calc(100%-2rem)] space-y-3 rounded-lg border border-line bg-surface p-5 text-ink shadow-lg backdrop:bg-black/50"
      >
        <h2 id={heading} className="font-semibold text-base">
          {question}
        </h2>
        <p>{children}</p>
        {failure && <Notice tone="danger">{failure}</Notice>}
        <div className="flex justify-end gap-2 pt-1">
          <Button onClick={() => dialog.current?.close()}>Cancel</Button>
          <Button variant="primary" disabled={busy} onClick={confirm}>
            {label}
          </Button>
        </div>
      </dialog>
    </>
  );
}
