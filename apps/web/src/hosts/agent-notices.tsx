import type { HostDetail } from '@hierwatch/contracts';
import type { ReactNode } from 'react';
import { countOf } from '@/lib/format.ts';
import { Notice } from '@/ui/notice.tsx';
import { LongText } from '@/ui/path-text.tsx';
import { Time } from '@/ui/time.tsx';

/** What the agent is doing, and what it says went wrong. */
export function AgentNotices({ host: { agent, scanRequest } }: { host: HostDetail }): ReactNode {
  const { dropped = 0, refused = 0 } = agent?.spool ?? {};
  return (
    <>
      {(scanRequest?.state === 'requested' || scanRequest?.state === 'running') && (
        <Notice tone="accent">
          A scan was requested <Time value={scanRequest.requestedAt} />, and{' '}
          {scanRequest.state === 'running' ? 'is running.' : 'starts when the agent next checks in.'}
        </Notice>
      )}
      {agent?.lastScanError && (
        <Notice tone="warning">
          The agent’s last scan failed: <LongText text={agent.lastScanError} />
        </Notice>
      )}
      {dropped > 0 && (
        <Notice tone="warning">The agent lost {countOf(dropped, 'report')} when its spool was full.</Notice>
      )}
      {refused > 0 && (
        <Notice tone="warning">The agent set aside {countOf(refused, 'report')} that this server refused.</Notice>
      )}
    </>
  );
}
