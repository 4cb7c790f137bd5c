import { HOSTS_ROUTE, type HostDetail } from '@hierwatch/contracts';
import type { ReactNode } from 'react';
import { ConfirmedAction } from '@/ui/confirmed-action.tsx';
import { LabelEditor } from './label-editor.tsx';

/** What an admin can do to a host. */
export function HostManagement({ host }: { host: HostDetail }): ReactNode {
  if (host.retiredAt) return null;
  const route = `${HOSTS_ROUTE}/${encodeURIComponent(host.id)}` as const;
  return (
    <div className="flex flex-wrap gap-2">
      <LabelEditor route={`${route}/labels`} assigned={host.labels.assigned} />
      {!host.keyRevokedAt && (
        <ConfirmedAction
          label="Revoke key"
          question="Revoke this host’s key?"
          request={{ method: 'DELETE', route: `${route}/key` }}
        >
          Its agent is refused from now on, and this cannot be undone. The host keeps its findings, and falls silent. To
          bring it back, enrol it again and let the new host adopt this one’s history.
        </ConfirmedAction>
      )}
      <ConfirmedAction
        label="Retire"
        question="Retire this host?"
        request={{ method: 'POST', route: `${route}/retire` }}
      >
        It stops counting, its key is revoked, and its findings close without counting as fixed. Its history stays
        readable. This cannot be undone.
      </ConfirmedAction>
    </div>
  );
}
