import { type HostDetail, MAX_REPORTED_LABELS } from '@hierwatch/contracts';
import { ChevronLeft } from 'lucide-react';
import type { ReactNode } from 'react';
import { listHref } from '@/findings/addresses.ts';
import { SeverityCounts, totalOf } from '@/findings/severity.tsx';
import { countOf } from '@/lib/format.ts';
import { HostPolicies } from '@/policies/host-policies.tsx';
import { AsOfNotice, AsOfPicker } from '@/ui/as-of.tsx';
import { Badge } from '@/ui/badge.tsx';
import { buttonClass } from '@/ui/button.tsx';
import { Card } from '@/ui/card.tsx';
import { Fact } from '@/ui/facts.tsx';
import { Link } from '@/ui/link.tsx';
import { Notice } from '@/ui/notice.tsx';
import { PageHeader } from '@/ui/page-header.tsx';
import { LongText, PathText } from '@/ui/path-text.tsx';
import { Time } from '@/ui/time.tsx';
import { hostHref } from './addresses.ts';
import { AgentNotices } from './agent-notices.tsx';
import { FixScriptLink } from './fix-script-link.tsx';
import { ConflictNotice } from './host-conflict.tsx';
import { HostManagement } from './host-management.tsx';
import { StateBadge } from './host-state.tsx';
import { LabelChips } from './label-chips.tsx';
import { hostListHref } from './list-address.ts';
import { Lookalikes } from './lookalikes.tsx';
import { ScanNowButton, ScanStatus } from './scan-now.tsx';
import { Score } from './score.tsx';

/** Names that may not fit the heading's three lines on a phone. */
const LONG_NAME = 64;

interface Props {
  host: HostDetail;
  at: string | null;
  isAdmin: boolean;
  isOperator: boolean;
}

export function HostOverview({ host, at, isAdmin, isOperator }: Props): ReactNode {
  const { facts, latestScan: scan } = host;
  const kernel = [facts.kernel, facts.architecture].filter(Boolean).join(' ');
  const hasLabels = Object.keys({ ...host.labels.assigned, ...host.labels.reported }).length > 0;
  const canReport = !host.retiredAt && !host.keyRevokedAt;
  return (
    <>
      <div className="space-y-1">
        <Link href={hostListHref({ at })} className="-ml-1 inline-flex items-center text-link">
          <ChevronLeft aria-hidden className="size-4" /> All hosts
        </Link>
        <PageHeader title={host.name}>
          {host.retiredAt ? <Badge>Retired</Badge> : <StateBadge state={host.state} />}
          <div className="flex flex-wrap items-center gap-2 sm:ml-auto">
            <AsOfPicker />
            {!at && totalOf(host.openFindings) > 0 && <FixScriptLink hostId={host.id} />}
            {!at && totalOf(host.openFindings) > 0 && (
              <Link href={listHref({ host: host.id })} className={buttonClass({ size: 'small' })}>
                Work on findings
              </Link>
            )}
            {isOperator && canReport && <ScanNowButton hostId={host.id} request={host.scanRequest} />}
            {isAdmin && <HostManagement host={host} />}
          </div>
        </PageHeader>
      </div>
      <AsOfNotice at={at} todayHref={hostHref(host.id)} />
      {canReport && (
        <ScanStatus
          key={host.id}
          hostId={host.id}
          request={host.scanRequest}
          hasDaemon={host.agent !== null}
          lastScannedAt={host.lastScannedAt}
        />
      )}
      {host.retiredAt && (
        <Notice tone="neutral">
          This host was retired <Time value={host.retiredAt} />. It counts nowhere, and its history stays.
        </Notice>
      )}
      {host.keyRevokedAt && !host.retiredAt && (
        <Notice tone="warning">
          This host’s key was revoked <Time value={host.keyRevokedAt} />, so it cannot report.
        </Notice>
      )}
      {host.conflict && <ConflictNotice hostId={host.id} conflict={host.conflict} isAdmin={isAdmin} />}
      <Lookalikes host={host} isAdmin={isAdmin} />
      <Card aria-label="Facts">
        <dl className="grid grid-cols-2 gap-x-6 gap-y-3 p-4 md:grid-cols-4">
          <Fact label="Score">
            <Score score={host.state === 'silent' ? null : host.score} />
          </Fact>
          <Fact label="Open findings">
            {scan && (
              <SeverityCounts counts={host.openFindings} hrefOf={(severity) => hostHref(host.id, { severity, at })} />
            )}
          </Fact>
          <Fact label="Last seen">
            <Time value={host.lastSeenAt} />
          </Fact>
          <Fact label="Last scanned">
            <Time value={host.lastScannedAt} />
          </Fact>
          <Fact label="Operating system">{host.os && <LongText text={host.os.name} />}</Fact>
          <Fact label="Kernel">{kernel ? <LongText text={kernel} /> : null}</Fact>
          <Fact label="Agent">{scan && `${scan.agentVersion}, ${scan.profile} profile`}</Fact>
          <Fact label="Enrolled">
            <Time value={host.enrolledAt} />
          </Fact>
          <HostPolicies policy={scan?.policy} />
          {hasLabels && (
            <Fact label="Labels" wide>
              <LabelChips labels={host.labels} />
              {host.facts.droppedLabels && (
                <p className="mt-1 text-muted text-sm">
                  The host reports {countOf(host.facts.droppedLabels, 'more label')}. Only the first{' '}
                  {MAX_REPORTED_LABELS} by name are kept.
                </p>
              )}
            </Fact>
          )}
          {host.name.length > LONG_NAME && (
            <Fact label="Full name" wide>
              <LongText text={host.name} />
            </Fact>
          )}
        </dl>
      </Card>
      <AgentNotices host={host} />
      {scan && scan.root !== '/' && (
        <Notice tone="accent">
          The scan audited <PathText path={scan.root} />. Paths are as seen from inside it, and fix commands name that
          directory, so run them on the host. A command that does not name it is from an older agent: run that inside,
          with chroot.
        </Notice>
      )}
      {scan && canReport && host.state === 'silent' && (
        <Notice tone="warning">This host has stopped reporting. What follows may be out of date.</Notice>
      )}
      {scan && !scan.complete && (
        <Notice tone="warning">
          The last scan {!scan.privileged && 'ran without root and '}has {countOf(scan.gaps.length, 'gap')}, so there
          may be more findings. <Link href={hostHref(host.id, { tab: 'coverage', at })}>See what it missed</Link>
        </Notice>
      )}
    </>
  );
}
