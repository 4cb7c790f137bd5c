import type { HostDetail } from '@hierwatch/contracts';
import { describeClockSkew, effectOfClockSkew } from '@hierwatch/contracts';
import type { ReactNode } from 'react';
import { countOf } from '@/lib/format.ts';
import { Notice } from '@/ui/notice.tsx';
import { LongText } from '@/ui/path-text.tsx';

/** What is wrong with the agent, or with its clock. */
export function AgentNotices({ host: { agent, latestScan } }: { host: HostDetail }): ReactNode {
  const { dropped = 0, refused = 0 } = agent?.spool ?? {};
  const skew = latestScan?.clockSkewSeconds;
  return (
    <>
      {skew !== undefined && (
        <Notice tone="warning">
          At its last scan, this host’s clock was {describeClockSkew(skew)}. {effectOfClockSkew(skew)} Set the clock,
          and scan again.
        </Notice>
      )}
      {agent?.deliveryError && (
        <Notice tone="warning">
          The agent cannot deliver {countOf(agent.spool.waiting, 'report')}: <LongText text={agent.deliveryError} />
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
        <Notice tone="warning">
          The agent set aside {countOf(refused, 'report')} that this server or a proxy refused. On the host,{' '}
          <code>hierwatch-agent status</code> says where to read why.
        </Notice>
      )}
    </>
  );
}
