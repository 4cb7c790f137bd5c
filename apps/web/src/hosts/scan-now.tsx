'use client';

import type { HostDetail, ScanRequest } from '@hierwatch/contracts';
import { RefreshCw } from 'lucide-react';
import { useRouter } from 'next/navigation';
import { type ReactNode, useEffect, useState, useTransition } from 'react';
import { call, send } from '@/api/browser.ts';
import { href } from '@/lib/href.ts';
import { Button } from '@/ui/button.tsx';
import { Failure } from '@/ui/failure.tsx';
import { Link } from '@/ui/link.tsx';
import { Notice } from '@/ui/notice.tsx';
import { Time } from '@/ui/time.tsx';

const POLL_MS = 2000;

interface Props {
  hostId: string;
  request: ScanRequest | null;
}

function isPending(request: ScanRequest | null): boolean {
  return request?.state === 'requested' || request?.state === 'running';
}

export function ScanNowButton({ hostId, request }: Props): ReactNode {
  const router = useRouter();
  const [sending, startSending] = useTransition();
  const [refusal, setRefusal] = useState<string>();
  const busy = sending || isPending(request);
  const ask = (): void =>
    startSending(async () => {
      setRefusal((await send('POST', `/api/v1/hosts/${hostId}/scan-request`))?.detail);
      startSending(() => router.refresh());
    });
  return (
    <>
      {/* Not `disabled`, which would drop the keyboard's focus. */}
      <Button size="small" aria-disabled={busy} onClick={busy ? undefined : ask} className="aria-disabled:text-muted">
        <RefreshCw aria-hidden className={busy ? 'motion-safe:animate-spin' : undefined} /> Scan now
      </Button>
      {refusal && <Failure>{refusal}</Failure>}
    </>
  );
}

/** Follows a request for a scan, and refreshes the page whenever it moves on. */
export function ScanStatus({
  hostId,
  request,
  hasDaemon,
  lastScannedAt,
}: Props & { hasDaemon: boolean; lastScannedAt: string | null }): ReactNode {
  const router = useRouter();
  const [followedId, setFollowedId] = useState<string>();
  const pending = isPending(request);
  const { id, state } = request ?? {};

  useEffect(() => {
    if (!pending) return undefined;
    setFollowedId(id);
    const timer = setInterval(async () => {
      if (document.hidden) return;
      const { answer, refusal } = await call<HostDetail>('GET', `/api/v1/hosts/${hostId}`);
      if (refusal?.status === 401 || (answer && answer.scanRequest?.state !== state)) router.refresh();
    }, POLL_MS);
    return () => clearInterval(timer);
  }, [hostId, id, state, pending, router]);

  if (!request) return null;
  const when = <Time value={request.requestedAt} />;
  switch (request.state) {
    case 'requested':
      return (
        <Notice tone="accent">
          A scan was requested {when}, and starts when the agent next checks in.
          {!hasDaemon && ' This needs the agent service to be running, and it has never checked in from this host.'}
        </Notice>
      );
    case 'running':
      return <Notice tone="accent">A scan was requested {when}, and is running.</Notice>;
    case 'lapsed':
      if (lastScannedAt && lastScannedAt > request.requestedAt) return null;
      return (
        <Notice tone="warning">
          The scan that was requested {when} has expired: the agent did not answer. Check that it is running.
        </Notice>
      );
    default:
      if (followedId !== id) return null;
      return (
        <Notice tone="success">
          The scan is done, and this page shows its result.{' '}
          <Link href={href(`/hosts/${hostId}`, { tab: 'history' })}>See what changed</Link>
        </Notice>
      );
  }
}
