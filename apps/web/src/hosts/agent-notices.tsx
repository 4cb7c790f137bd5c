import type { HostDetail } from '@hierwatch/contracts';
import type { ReactNode } from 'react';
import { countOf } from '@/lib/format.ts';
import { Notice } from '@/ui/notice.tsx';
import { LongText } from '@/ui/path-text.tsx';

/** What the agent says went wrong. */
export function AgentNotices({ host: { agent } }: { host: HostDetail }): ReactNode {
  const { dropped = 0, refused = 0 } = agent?.spool ?? {};
  return (
    <>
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
