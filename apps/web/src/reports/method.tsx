import type { AuditReport } from '@hierwatch/contracts';
import type { ReactNode } from 'react';
import { countOf, formatNumber } from '@/lib/format.ts';
import { Card, CardHeader } from '@/ui/card.tsx';
import { CopyButton } from '@/ui/copy-button.tsx';
import { Fact } from '@/ui/facts.tsx';
import { LongText } from '@/ui/path-text.tsx';
import { momentIn } from './dates.ts';
import { makerOf, scopeOf } from './parts.tsx';

function Tally({ hosts }: { hosts: Record<string, number> }): ReactNode {
  const entries = Object.entries(hosts).map(([name, count]) => `${name} on ${countOf(count, 'host')}`);
  return <LongText text={entries.join(', ') || 'None'} />;
}

export function Method({ report }: { report: AuditReport }): ReactNode {
  const { method, timeZone, sha256 } = report;
  const { high, medium, low } = method.weights;
  return (
    <Card>
      <CardHeader title="Scope and method">Later scans, waivers and retired hosts do not alter this report.</CardHeader>
      <dl className="grid grid-cols-2 gap-4 p-4 lg:grid-cols-4">
        <Fact label="Scope">
          {scopeOf(report)}, {countOf(report.fleet.hosts, 'host')}
        </Fact>
        <Fact label="Made">
          {momentIn(report.createdAt, timeZone)}, {makerOf(report)}
        </Fact>
        <Fact label="Scans in the period">{formatNumber(method.scans)}</Fact>
        <Fact label="Entries in the hosts’ last scans">{formatNumber(method.entriesScanned)}</Fact>
        <Fact label="Profiles">
          <Tally hosts={method.hostsByProfile} />
        </Fact>
        <Fact label="Agent versions">
          <Tally hosts={method.hostsByAgentVersion} />
        </Fact>
        {method.hostsByPolicy && (
          <Fact label="Policies">
            <Tally hosts={method.hostsByPolicy} />
          </Fact>
        )}
        {method.hostsByExcludedPlace && (
          <Fact label="Excluded places">
            <Tally hosts={method.hostsByExcludedPlace} />
          </Fact>
        )}
        <Fact label="Server version">{method.serverVersion}</Fact>
        <Fact label="Time zone">{timeZone}</Fact>
        <Fact label="Score" wide>
          The share of a host’s applicable rules that pass, weighted {high} for high, {medium} for medium and {low} for
          low severity. {report.comparison && 'A failing rule weighs as its worst open finding. '}The mean leaves out
          silent hosts.
        </Fact>
        <Fact label="SHA-256 of the JSON file" wide>
          <span className="relative flex items-center gap-2">
            <code className="min-w-0 select-all break-all font-mono text-code">{sha256}</code>
            <CopyButton text={sha256} label="Copy SHA-256" />
          </span>
        </Fact>
      </dl>
    </Card>
  );
}
