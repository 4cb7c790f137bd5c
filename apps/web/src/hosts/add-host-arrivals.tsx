'use client';

import type { EnrolledHostPage } from '@hierwatch/contracts';
import { type ReactNode, useEffect, useState } from 'react';
import { call } from '@/api/browser.ts';
import { Badge } from '@/ui/badge.tsx';
import { Failure } from '@/ui/failure.tsx';
import { Link } from '@/ui/link.tsx';
import { Notice } from '@/ui/notice.tsx';
import { LoadingState } from '@/ui/states.tsx';

const POLL_MS = 1500;
const SHOWN = 8;

/** The hosts that enrol with a token, as they come. */
export function Arrivals({ tokenId }: { tokenId: string }): ReactNode {
  const [page, setPage] = useState<EnrolledHostPage>({ items: [], nextCursor: null, tokenStatus: 'active' });
  const [failure, setFailure] = useState<string | null>(null);

  useEffect(() => {
    let watching = true;
    async function poll(): Promise<void> {
      if (!watching) return;
      const { answer, refusal } = await call<EnrolledHostPage>('GET', `/api/v1/tokens/${tokenId}/hosts?limit=${SHOWN}`);
      setFailure(refusal?.detail ?? null);
      if (answer) setPage(answer);
      const settled = refusal
        ? [401, 403, 404].includes(refusal.status)
        : answer.tokenStatus !== 'active' && answer.items.every(({ hasReported }) => hasReported);
      if (!settled) setTimeout(poll, POLL_MS);
    }
    void poll();
    return () => {
      watching = false;
    };
  }, [tokenId]);

  const { items, nextCursor, tokenStatus } = page;
  return (
    <div aria-live="polite" className="space-y-3">
      {items.length > 0 && (
        <ul aria-label="Hosts that enrolled" className="divide-y rounded-md border">
          {items.map(({ id, name, hasReported }) => (
            <li key={id} className="flex items-center justify-between gap-3 px-3 py-2">
              <Link href={`/hosts/${id}`} className="verbatim line-clamp-2 min-w-0 font-medium text-link">
                {name}
              </Link>
              {hasReported ? <Badge tone="success">Reported</Badge> : <Badge>Waiting for its first scan…</Badge>}
            </li>
          ))}
          {nextCursor && <li className="px-3 py-2 text-muted">Earlier ones are in the host list.</li>}
        </ul>
      )}
      {failure && <Failure>{failure}</Failure>}
      {tokenStatus !== 'active' && (
        <Notice tone="warning">The token is {tokenStatus}. Make a new command to add more hosts.</Notice>
      )}
      {items.length === 0 && tokenStatus === 'active' && !failure && (
        <div className="rounded-md border border-dashed">
          <LoadingState>Waiting for a host to enrol…</LoadingState>
        </div>
      )}
    </div>
  );
}
