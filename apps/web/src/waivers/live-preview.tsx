'use client';

import type { WaiverPreview, WaiverTarget } from '@hierwatch/contracts';
import { type ReactNode, useEffect, useState } from 'react';
import { call, type Outcome } from '@/api/browser.ts';
import { countOf, formatNumber } from '@/lib/format.ts';

const TYPING_PAUSE_MS = 250;
const SHOWN = 5;

function whatIsMissing({ path, label }: WaiverTarget): string | undefined {
  if (!path.startsWith('/')) return 'Type a path that starts with / to see what it matches.';
  if (label !== undefined && !/^[^=]+=/.test(label)) return 'Type a label as NAME=VALUE to see what it matches.';
  return undefined;
}

function Matches({ preview }: { preview: WaiverPreview }): ReactNode {
  const { findingCount, hostCount, alreadyWaived, sample } = preview;
  if (findingCount === 0)
    return <p className="text-warning">Matches no finding now. It would still cover later ones.</p>;
  return (
    <>
      <p className="font-medium">
        Matches {countOf(findingCount, 'finding')} on {countOf(hostCount, 'host')}
        {alreadyWaived > 0 && `, ${formatNumber(alreadyWaived)} already waived`}
      </p>
      <ul className="mt-1.5 space-y-0.5 text-xs">
        {sample.slice(0, SHOWN).map(({ id, host, path }) => (
          <li key={id} className="flex gap-3">
            <span className="w-1/4 shrink-0 truncate text-muted">{host.name}</span>
            <span className="min-w-0 truncate font-mono" title={path}>
              {path}
            </span>
          </li>
        ))}
        {findingCount > SHOWN && <li className="text-muted">and {formatNumber(findingCount - SHOWN)} more</li>}
      </ul>
    </>
  );
}

/** What the waiver would cover, asked anew when the typing pauses. An answer to earlier input is never shown. */
export function LivePreview({ target }: { target: WaiverTarget }): ReactNode {
  const missing = whatIsMissing(target);
  const question = JSON.stringify(target);
  const [last, setLast] = useState<{ question: string; outcome: Outcome<WaiverPreview> }>();
  useEffect(() => {
    if (missing) return;
    let wanted = true;
    const timer = setTimeout(async () => {
      const outcome = await call<WaiverPreview>('POST', '/api/v1/waivers/preview', JSON.parse(question));
      if (wanted) setLast({ question, outcome });
    }, TYPING_PAUSE_MS);
    return () => {
      wanted = false;
      clearTimeout(timer);
    };
  }, [question, missing]);

  const outcome = last?.question === question ? last.outcome : undefined;
  return (
    <div role="status" aria-label="Preview" className="min-h-40 rounded-md border bg-canvas p-3">
      {!outcome && <p className="text-muted">{missing ?? 'Looking for matches…'}</p>}
      {outcome?.refusal && <p className="wrap-anywhere text-danger">{outcome.refusal.detail}</p>}
      {outcome?.answer && <Matches preview={outcome.answer} />}
    </div>
  );
}
