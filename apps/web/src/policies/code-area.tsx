'use client';

import clsx from 'clsx';
import { Fragment, type ReactNode } from 'react';

interface Props {
  label: string;
  text: string;
  onChange?: (text: string) => void;
  /** From 1. */
  badLine?: number | null;
  describedBy?: string;
}

/** A text area with numbered lines. It is as large as its text, over a copy that carries the numbers and the mark. */
export function CodeArea({ label, text, onChange, badLine, describedBy }: Props): ReactNode {
  return (
    <div className="relative min-h-72 rounded-md border border-line-strong bg-surface font-mono text-code">
      <div aria-hidden className="grid grid-cols-[3rem_minmax(0,1fr)] py-2">
        {text.split('\n').map((line, index) => (
          // biome-ignore lint/suspicious/noArrayIndexKey: a line is known by its number
          <Fragment key={index}>
            <span
              className={clsx(
                'pr-3 text-right',
                index + 1 === badLine ? 'bg-danger-soft font-bold text-danger' : 'text-muted',
              )}
            >
              {index + 1}
            </span>
            <span
              className={clsx(
                'whitespace-pre-wrap break-all pr-2 text-transparent',
                index + 1 === badLine && 'bg-danger-soft',
              )}
            >
              {line}
            </span>
          </Fragment>
        ))}
      </div>
      <textarea
        aria-label={label}
        aria-invalid={Boolean(badLine)}
        aria-describedby={describedBy}
        value={text}
        readOnly={!onChange}
        onChange={({ target }) => onChange?.(target.value)}
        spellCheck={false}
        autoCapitalize="none"
        className="absolute inset-0 size-full resize-none overflow-hidden whitespace-pre-wrap break-all rounded-md py-2 pr-2 pl-12 -outline-offset-1"
      />
    </div>
  );
}
