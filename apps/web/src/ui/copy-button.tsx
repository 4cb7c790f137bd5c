'use client';

import { Check, Copy, X } from 'lucide-react';
import { type ReactNode, useEffect, useState } from 'react';
import { Button } from './button.tsx';

async function copy(text: string): Promise<boolean> {
  try {
    await navigator.clipboard.writeText(text);
    return true;
  } catch {
    // A page served over plain HTTP has no clipboard API.
    const fill = (event: ClipboardEvent): void => {
      event.clipboardData?.setData('text/plain', text);
      event.preventDefault();
    };
    document.addEventListener('copy', fill);
    const copied = document.execCommand('copy');
    document.removeEventListener('copy', fill);
    return copied;
  }
}

const OUTCOMES = {
  idle: { icon: <Copy aria-hidden />, message: '' },
  copied: { icon: <Check aria-hidden className="text-success" />, message: 'Copied' },
  failed: { icon: <X aria-hidden className="text-danger" />, message: 'The browser refused to copy' },
};

export function CopyButton({ text, label }: { text: string; label: string }): ReactNode {
  const [outcome, setOutcome] = useState<keyof typeof OUTCOMES>('idle');
  useEffect(() => {
    if (outcome === 'idle') return;
    const timer = setTimeout(() => setOutcome('idle'), 2000);
    return () => clearTimeout(timer);
  }, [outcome]);
  return (
    <Button
      variant="quiet"
      size="icon"
      aria-label={label}
      title={OUTCOMES[outcome].message || label}
      onClick={async () => setOutcome((await copy(text)) ? 'copied' : 'failed')}
    >
      {OUTCOMES[outcome].icon}
      <span role="status" className="sr-only">
        {OUTCOMES[outcome].message}
      </span>
    </Button>
  );
}
