import clsx from 'clsx';
import { CircleAlert, CircleCheck } from 'lucide-react';
import type { ReactNode } from 'react';
import { TONE_FILL, type Tone } from './badge.tsx';

export function Notice({ tone, children }: { tone: Tone; children: ReactNode }): ReactNode {
  const Icon = tone === 'success' ? CircleCheck : CircleAlert;
  return (
    <div
      role={tone === 'danger' ? 'alert' : 'status'}
      className={clsx('flex gap-2 rounded-md px-3 py-2.5 [&_a]:font-medium [&_a]:underline', TONE_FILL[tone])}
    >
      <Icon aria-hidden className="mt-0.5 size-4 shrink-0" />
      <div className="wrap-anywhere min-w-0">{children}</div>
    </div>
  );
}
