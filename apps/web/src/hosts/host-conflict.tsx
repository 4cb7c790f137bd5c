import { HOSTS_ROUTE, type HostConflict } from '@hierwatch/contracts';
import { Copy, History } from 'lucide-react';
import type { ReactNode } from 'react';
import { Badge } from '@/ui/badge.tsx';
import { ConfirmedAction } from '@/ui/confirmed-action.tsx';
import { Notice } from '@/ui/notice.tsx';
import { Time } from '@/ui/time.tsx';

const EVIDENCE: Record<HostConflict['kind'], string> = {
  hardware: 'The key was used from different hardware.',
  boot: 'Two machines used the key at the same time. What the second reported has been taken back.',
  sequence: 'Two different reports had the same number, as after a memory snapshot.',
  restored: 'Its report numbers went back, as after a restore from backup. Its reports are accepted.',
};

export function ConflictBadge({ conflict }: { conflict: HostConflict }): ReactNode {
  const restored = conflict.kind === 'restored';
  return (
    <Badge tone="warning">
      {restored ? <History aria-hidden /> : <Copy aria-hidden />}
      {restored ? 'Restored' : 'Cloned'}
    </Badge>
  );
}

export function ConflictNotice({
  hostId,
  conflict,
  isAdmin,
}: {
  hostId: string;
  conflict: HostConflict;
  isAdmin: boolean;
}): ReactNode {
  const restored = conflict.kind === 'restored';
  return (
    <Notice tone="warning">
      <p className="font-semibold">
        {restored ? 'This host seems to have been restored' : 'Another machine has this host’s key'}
      </p>
      <p>
        {EVIDENCE[conflict.kind]} Noticed <Time value={conflict.noticedAt} />.
      </p>
      {!restored && (
        <p>
          The copy last called <Time value={conflict.lastHeardAt} />, and its reports are refused. To make it a host of
          its own, run <code className="whitespace-nowrap font-mono text-code">hierwatch-agent enrol --force</code> on
          it.
        </p>
      )}
      {isAdmin && (
        <ConfirmedAction
          className="mt-2 text-ink"
          label="Dismiss"
          question="Dismiss this warning?"
          request={{ method: 'DELETE', route: `${HOSTS_ROUTE}/${hostId}/conflict` }}
        >
          It is hidden for everyone until another machine uses the key.{!restored && ' The copy stays refused.'}
        </ConfirmedAction>
      )}
    </Notice>
  );
}
