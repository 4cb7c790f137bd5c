import clsx from 'clsx';
import type { ReactNode } from 'react';

const FOLD_ABOVE = 400;
const KEPT = 120;

/** Text that a stranger chose, exactly as it is. Past a few lines it folds to its two ends. */
export function LongText({ text, className }: { text: string; className?: string }): ReactNode {
  if (text.length <= FOLD_ABOVE) return <span className={clsx('verbatim', className)}>{text}</span>;
  // By code point: half of a surrogate pair would not survive the trip to the browser.
  const characters = Array.from(text);
  return (
    <details className={clsx('group/text verbatim min-w-0', className)}>
      <summary className="list-none">
        <span className="group-open/text:hidden">
          {`${characters.slice(0, KEPT).join('')}…${characters.slice(-KEPT).join('')} `}
        </span>
        <span className="whitespace-nowrap font-normal font-sans text-link text-xs">
          <span className="group-open/text:hidden">Show all</span>
          <span className="hidden group-open/text:inline">Show less</span>
        </span>
      </summary>
      {text}
    </details>
  );
}

export function PathText({ path, className }: { path: string; className?: string }): ReactNode {
  return <LongText text={path} className={clsx('font-mono text-code', className)} />;
}
