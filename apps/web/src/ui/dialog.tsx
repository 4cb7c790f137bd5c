'use client';

import clsx from 'clsx';
import { X } from 'lucide-react';
import { type ComponentProps, type ReactNode, useEffect, useId, useRef, useState } from 'react';
import { Button } from './button.tsx';

interface Props {
  /** The button that opens it. */
  label: ReactNode;
  button?: ComponentProps<typeof Button>;
  title: string;
  wide?: boolean;
  /** Mounted anew each time that it opens. */
  children: (close: () => void) => ReactNode;
}

/** A button and the modal dialog that it opens. The browser traps and restores the focus. */
export function Dialog({ label, button, title, wide, children }: Props): ReactNode {
  const dialog = useRef<HTMLDialogElement>(null);
  const heading = useId();
  const [open, setOpen] = useState(false);
  // Until the script has loaded, a click would be lost.
  const [ready, setReady] = useState(false);
  useEffect(() => setReady(true), []);
  useEffect(() => {
    if (open) dialog.current?.showModal();
  }, [open]);
  const close = (): void => dialog.current?.close();

  return (
    <>
      <Button disabled={!ready} onClick={() => setOpen(true)} {...button}>
        {label}
      </Button>
      {open && (
        <dialog
          ref={dialog}
          aria-labelledby={heading}
          onClose={(event) => event.target === dialog.current && setOpen(false)}
          className={clsx(
            'm-auto max-w-[calc(100%-2rem)] space-y-3 whitespace-normal rounded-lg border border-line bg-surface p-5 text-left font-normal text-ink text-sm shadow-lg backdrop:bg-black/50',
            wide ? 'w-2xl' : 'w-md',
          )}
        >
          <h2 id={heading} className="pr-8 font-semibold text-base">
            {title}
          </h2>
          {children(close)}
          <Button variant="quiet" size="icon" aria-label="Close" className="absolute top-4 right-4" onClick={close}>
            <X aria-hidden />
          </Button>
        </dialog>
      )}
    </>
  );
}
