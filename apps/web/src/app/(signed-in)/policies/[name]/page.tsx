import { POLICIES_ROUTE, type PolicyDetail } from '@hierwatch/contracts';
import type { Metadata } from 'next';
import { createLoader, parseAsInteger, parseAsString, parseAsStringLiteral, type SearchParams } from 'nuqs/server';
import type { ReactNode } from 'react';
import { readAssignedLabels } from '@/api/hosts.ts';
import { hasRole, readOptional } from '@/api/server.ts';
import { CodeArea } from '@/policies/code-area.tsx';
import { PolicyEditor } from '@/policies/policy-editor.tsx';
import { PolicyHosts } from '@/policies/policy-hosts.tsx';
import { PolicyTrial } from '@/policies/policy-trial.tsx';
import { PolicyVersions } from '@/policies/policy-versions.tsx';
import { CoverageCounts, ModeBadge, policyHref, reachOf } from '@/policies/words.tsx';
import { Badge } from '@/ui/badge.tsx';
import { Card } from '@/ui/card.tsx';
import { ConfirmedAction } from '@/ui/confirmed-action.tsx';
import { PageHeader } from '@/ui/page-header.tsx';
import { Tabs } from '@/ui/tabs.tsx';

interface Props {
  params: Promise<{ name: string }>;
  searchParams: Promise<SearchParams>;
}

const TABS = { text: 'Text', hosts: 'Hosts', trial: 'Trial', versions: 'Versions' };
const loadParams = createLoader({
  tab: parseAsStringLiteral(['text', 'hosts', 'trial', 'versions']).withDefault('text'),
  version: parseAsInteger,
  from: parseAsInteger,
  cursor: parseAsString,
});

export async function generateMetadata({ params }: Props): Promise<Metadata> {
  return { title: `Policy ${(await params).name.slice(0, 40)}` };
}

function Actions({ policy: { name, text, labels, mode, version } }: { policy: PolicyDetail }): ReactNode {
  const route = `${POLICIES_ROUTE}/${name}` as const;
  return (
    <div className="flex gap-2 sm:ml-auto">
      {mode === 'trial' && (
        <ConfirmedAction
          label="Activate"
          question="Activate this policy?"
          request={{ method: 'PUT', route, body: { text, labels, mode: 'active', basedOn: version } }}
        >
          From each host’s next scan, its findings count in states, scores, reports and alerts.
        </ConfirmedAction>
      )}
      <ConfirmedAction label="Remove" question="Remove this policy?" request={{ method: 'DELETE', route }}>
        Hosts stop running it at their next scan, and its findings close without counting as fixed. Its versions stay.
      </ConfirmedAction>
    </div>
  );
}

async function PolicyText({ policy }: { policy: PolicyDetail }): Promise<ReactNode> {
  if (await hasRole('admin'))
    return <PolicyEditor key={policy.version} policy={policy} labelsInUse={await readAssignedLabels()} />;
  return (
    <div className="p-4">
      <CodeArea label="Policy" text={policy.text} />
    </div>
  );
}

export default async function PolicyPage({ params, searchParams }: Props): Promise<ReactNode> {
  const { name } = await params;
  const { tab, ...view } = await loadParams(searchParams);
  const policy = await readOptional<PolicyDetail>(`${POLICIES_ROUTE}/${encodeURIComponent(name)}`);
  if (!policy) {
    return (
      <>
        <PageHeader title={name}>
          <Badge>Removed</Badge>
        </PageHeader>
        <PolicyVersions name={name} {...view} />
      </>
    );
  }
  const shown = tab === 'trial' && policy.mode !== 'trial' ? 'hosts' : tab;
  const tabs = Object.entries(TABS)
    .filter(([key]) => key !== 'trial' || policy.mode === 'trial')
    .map(([key, label]) => ({ label, href: policyHref(name, { tab: key }), current: key === shown }));
  return (
    <>
      <PageHeader title={name}>
        <ModeBadge mode={policy.mode} />
        {(await hasRole('admin')) && <Actions policy={policy} />}
      </PageHeader>
      <div role="status" className="flex flex-wrap items-center gap-x-3 gap-y-1 text-muted">
        <span className="verbatim">
          Version {policy.version} · {reachOf(policy)}
        </span>
        <CoverageCounts policy={policy} />
      </div>
      <Tabs label="Policy views" tabs={tabs} />
      {shown === 'versions' ? (
        <PolicyVersions name={name} {...view} />
      ) : (
        <Card>
          {shown === 'text' && <PolicyText policy={policy} />}
          {shown === 'hosts' && <PolicyHosts policy={policy} cursor={view.cursor} />}
          {shown === 'trial' && <PolicyTrial policy={policy} />}
        </Card>
      )}
    </>
  );
}
