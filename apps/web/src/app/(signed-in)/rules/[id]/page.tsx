import { isPolicyRule } from '@hierwatch/contracts';
import type { Metadata } from 'next';
import { notFound } from 'next/navigation';
import type { SearchParams } from 'nuqs/server';
import type { ReactNode } from 'react';
import { readRule, readRuleTallies } from '@/api/rules.ts';
import { readFindingList } from '@/findings/queries.ts';
import { SeverityBadge } from '@/findings/severity.tsx';
import { LabelFilter, loadLabel } from '@/hosts/label-filter.tsx';
import { RuleExemptions, RuleFacts } from '@/rules/rule-facts.tsx';
import { RuleFailures } from '@/rules/rule-failures.tsx';
import { Notice } from '@/ui/notice.tsx';
import { PageHeader } from '@/ui/page-header.tsx';

interface Props {
  params: Promise<{ id: string }>;
  searchParams: Promise<SearchParams>;
}

export async function generateMetadata({ params }: Props): Promise<Metadata> {
  const { id } = await params;
  return { title: (await readRule(id))?.title ?? id };
}

export default async function RulePage({ params, searchParams }: Props): Promise<ReactNode> {
  const { label } = await loadLabel(searchParams);
  const { id } = await params;
  const rule = await readRule(id);
  const tally = (await readRuleTallies(label, id)).get(id);
  // A rule outside the catalogue exists if any finding, even a resolved one, names it.
  const known = rule ?? tally ?? (await readFindingList({ rule: id, status: 'resolved' }, 1)).items[0];
  if (!known) notFound();
  return (
    <>
      <PageHeader title={rule?.title ?? id}>
        <SeverityBadge severity={known.severity} />
        {rule && <code className="text-muted text-xs">{id}</code>}
        <div className="ml-auto">
          <LabelFilter />
        </div>
      </PageHeader>
      {rule ? (
        <RuleFacts rule={rule} />
      ) : (
        <Notice tone="accent">
          {isPolicyRule(id)
            ? 'This rule belongs to a policy that no host runs any more.'
            : 'A newer agent reports this rule, and its findings count as any other. Upgrade this server to read what it checks and why.'}
        </Notice>
      )}
      <RuleFailures rule={id} tally={tally} label={label} />
      {rule && !isPolicyRule(id) && <RuleExemptions exemptions={rule.exemptions} />}
    </>
  );
}
