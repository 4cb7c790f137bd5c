import { type Page, POLICIES_ROUTE, type PolicySummary, splitLabel } from '@hierwatch/contracts';
import { Plus, ScrollText } from 'lucide-react';
import type { Metadata } from 'next';
import type { SearchParams } from 'nuqs/server';
import type { ReactNode } from 'react';
import { readAssignedLabels } from '@/api/hosts.ts';
import { hasRole, read } from '@/api/server.ts';
import { LabelFilter, loadLabel } from '@/hosts/label-filter.tsx';
import { PolicyEditor } from '@/policies/policy-editor.tsx';
import { CoverageCounts, ModeBadge, policyHref, reachOf } from '@/policies/words.tsx';
import { buttonClass } from '@/ui/button.tsx';
import { Card } from '@/ui/card.tsx';
import { Link } from '@/ui/link.tsx';
import { PageHeader } from '@/ui/page-header.tsx';
import { EmptyState } from '@/ui/states.tsx';
import { type Column, Table } from '@/ui/table.tsx';
import { Time } from '@/ui/time.tsx';

export const metadata: Metadata = { title: 'Policies' };

const COLUMNS: Column<PolicySummary>[] = [
  {
    header: 'Policy',
    cell: ({ name }) => (
      <Link href={policyHref(name)} className="wrap-anywhere font-medium text-link">
        {name}
      </Link>
    ),
  },
  { header: 'Mode', cell: ({ mode }) => <ModeBadge mode={mode} /> },
  { header: 'Applies to', cell: (policy) => <span className="verbatim">{reachOf(policy)}</span> },
  { header: 'Hosts', wide: true, cell: (policy) => <CoverageCounts policy={policy} /> },
  {
    header: 'Last change',
    wide: true,
    cell: ({ version, createdAt, author }) => (
      <>
        Version {version}, <Time value={createdAt} />
        <div className="verbatim text-muted text-xs">by {author}</div>
      </>
    ),
  },
];

export default async function PoliciesPage({
  searchParams,
}: {
  searchParams: Promise<SearchParams>;
}): Promise<ReactNode> {
  const isAdmin = await hasRole('admin');
  // A query and not a path, since "new" could be a policy's name.
  if (isAdmin && 'new' in (await searchParams)) {
    return (
      <>
        <PageHeader title="New policy" />
        <Card>
          <PolicyEditor labelsInUse={await readAssignedLabels()} />
        </Card>
      </>
    );
  }
  const { label } = await loadLabel(searchParams);
  const { name, value } = splitLabel(label ?? '=');
  // Those that can apply to a host with the label.
  const items = (await read<Page<PolicySummary>>(POLICIES_ROUTE)).items.filter(
    ({ labels }) => !Object.hasOwn(labels, name) || labels[name] === value,
  );
  return (
    <>
      <PageHeader title="Policies">
        <div className="ml-auto">
          <LabelFilter />
        </div>
        {isAdmin && (
          <Link href="/policies?new=1" className={buttonClass({ variant: 'primary' })}>
            <Plus aria-hidden /> New policy
          </Link>
        )}
      </PageHeader>
      <Card>
        {items.length === 0 ? (
          <EmptyState icon={ScrollText} title={label ? 'No policy for this label' : 'No policies yet'}>
            A policy holds a team’s own rules for paths and mounts, and turns on the CIS and STIG benchmarks. An admin
            writes it here, and hosts fetch it before each scan.
          </EmptyState>
        ) : (
          <Table label="Policies" columns={COLUMNS} rows={items} rowKey={({ name }) => name} />
        )}
      </Card>
    </>
  );
}
