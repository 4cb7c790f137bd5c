import { PROFILES, SEVERITIES } from '@hierwatch/contracts';
import type { Metadata } from 'next';
import { createLoader, parseAsString, parseAsStringLiteral, type SearchParams } from 'nuqs/server';
import type { ReactNode } from 'react';
import { readCatalogue, readRuleTallies } from '@/api/rules.ts';
import { LabelFilter } from '@/hosts/label-filter.tsx';
import { countOf, humanise } from '@/lib/format.ts';
import { RuleTable, ruleRows } from '@/rules/rule-table.tsx';
import { Card } from '@/ui/card.tsx';
import { FilterSelect } from '@/ui/filter-select.tsx';
import { PageHeader } from '@/ui/page-header.tsx';
import { Pager } from '@/ui/pager.tsx';
import { SearchBox } from '@/ui/search-box.tsx';
import { NoMatchState } from '@/ui/states.tsx';

export const metadata: Metadata = { title: 'Rules' };

const loadParams = createLoader({
  q: parseAsString.withDefault(''),
  severity: parseAsStringLiteral(SEVERITIES),
  label: parseAsString,
  profile: parseAsStringLiteral(PROFILES),
});

const SEVERITY_CHOICES = SEVERITIES.map((value) => ({ value, label: humanise(value) }));
const PROFILE_CHOICES = PROFILES.map((value) => ({ value, label: value }));

export default async function RulesPage({ searchParams }: { searchParams: Promise<SearchParams> }): Promise<ReactNode> {
  const { q, severity, profile, label } = await loadParams(searchParams);
  const all = ruleRows(await readCatalogue(), await readRuleTallies(label));
  const words = q.toLowerCase().split(/\s+/);
  const rows = all.filter(({ id, info, ...row }) => {
    const controls = info?.controls.map((control) => `${control.benchmark} ${control.id}`);
    const text = [id, info?.title, info?.description, info?.references, controls].join(' ').toLowerCase();
    return (
      (!severity || row.severity === severity) &&
      (!profile || info?.profiles.includes(profile)) &&
      words.every((word) => text.includes(word))
    );
  });
  return (
    <>
      <PageHeader title="Rules" />
      <Card>
        <div className="flex flex-wrap items-center gap-2 border-b p-3">
          <SearchBox label="Search rules and controls" />
          <FilterSelect name="severity" label="Severity" any="Any severity" choices={SEVERITY_CHOICES} />
          <FilterSelect name="profile" label="Profile" any="Any profile" choices={PROFILE_CHOICES} />
          <LabelFilter />
        </div>
        {rows.length === 0 ? (
          <NoMatchState title="No rule matches" clearHref="/rules" />
        ) : (
          <>
            <RuleTable rows={rows} />
            <Pager summary={`Showing ${rows.length} of ${countOf(all.length, 'rule')}, those that fail first`} />
          </>
        )}
      </Card>
    </>
  );
}
