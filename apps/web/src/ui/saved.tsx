'use client';

import { CircleCheck } from 'lucide-react';
import { useRouter } from 'next/navigation';
import type { ReactNode } from 'react';
import { useEffect, useState } from 'react';

const EVENT = 'hierwatch:saved';
const SHOWN_MS = 8000;

/** Gives the function to call after a change: it refreshes the page, and confirms in words. */
export function useSaved(): (message: string) => void {
  const router = useRouter();
  return (message) => {
    router.refresh();
    dispatchEvent(new CustomEvent(EVENT, { detail: message }));
  };
}

export function SavedMessage(): ReactNode {
  const [saved, setSaved] = useState<{ message: string } | null>(null);
  useEffect(() => {
    const show = (event: Event): void => setSaved({ message: (event as CustomEvent<string>).detail });
    addEventListener(EVENT, show);
    return () => removeEventListener(EVENT, show);
  }, []);
  useEffect(() => {
    if (!saved) return undefined;
    // The refresh may remove the button that had the focus.
    const main = document.getElementById('content') as HTMLElement;
    const keepFocus = new MutationObserver(
      () => document.activeElement === document.body && main.focus({ preventScroll: true }),
    );
    keepFocus.observe(main, { childList: true, subtree: true, attributeFilter: ['disabled'] });
    const timer = setTimeout(() => setSaved(null), SHOWN_MS);
    return () => {
      keepFocus.disconnect();
      clearTimeout(timer);
    };
  }, [saved]);
  return (
    <div aria-live="polite" className="pointer-events-none fixed inset-x-4 bottom-4 z-40 flex justify-center">
      {saved && (
        <p className="wrap-anywhere flex items-center gap-2 rounded-md bg-ink px-3 py-2 text-surface shadow-lg">
          <CircleCheck aria-hidden className="size-4 shrink-0" /> {saved.message}
        </p>
      )}
    </div>
  );
}
