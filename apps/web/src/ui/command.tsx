import type { ReactNode } from 'react';
import { CopyButton } from './copy-button.tsx';
import { LongText } from './path-text.tsx';

/** A shell command to copy. */
export function Command({ text }: { text: string }): ReactNode {
  return (
    <div className="relative flex items-start gap-2 rounded-md bg-sunken p-0.5 pl-2.5 text-left text-ink">
      <div className="min-w-0 flex-1 py-1 font-mono text-code">
        <LongText text={text} />
      </div>
      <CopyButton text={text} label="Copy command" />
    </div>
  );
}
