import { type BuiltInExemption, isPolicyRule, type RuleDetail } from '@hierwatch/contracts';
import type { ReactNode } from 'react';
import { humanise } from '@/lib/format.ts';
import { Card, CardHeader } from '@/ui/card.tsx';
import { Fact } from '@/ui/facts.tsx';
import { PathText } from '@/ui/path-text.tsx';
import { type Column, Table } from '@/ui/table.tsx';
import { describeProfiles } from './rule-table.tsx';

function Lines({ lines }: { lines: string[] }): ReactNode {
  if (lines.length === 0) return <span className="text-muted">None</span>;
  return (
    <ul>
      {lines.map((line) => (
        <li key={line}>{line}</li>
      ))}
    </ul>
  );
}

export function RuleFacts({ rule }: { rule: RuleDetail }): ReactNode {
  return (
    <Card aria-label="About this rule">
      <dl className="grid gap-x-8 gap-y-4 p-4 md:grid-cols-3">
        <Fact label="What it checks">{rule.description}</Fact>
        <Fact label="Why it matters">{rule.rationale}</Fact>
        <Fact label="How to fix it">{rule.fix}</Fact>
      </dl>
      <dl className="grid gap-x-8 gap-y-4 border-t bg-sunken/50 p-4 md:grid-cols-3">
        {isPolicyRule(rule.id) ? (
          <Fact label="Policy">{rule.id.split('.')[0]}</Fact>
        ) : (
          <Fact label="Profiles">{describeProfiles(rule.profiles)}</Fact>
        )}
        <Fact label="References">
          <Lines lines={rule.references} />
        </Fact>
        <Fact label="Related controls">
          <Lines lines={rule.controls.map(({ benchmark, version, id }) => `${benchmark} ${version}: ${id}`)} />
          {rule.controls.length > 0 && (
            <p className="mt-1 text-muted text-xs">The rule bears on these. Passing it certifies nothing.</p>
          )}
        </Fact>
      </dl>
    </Card>
  );
}

const EXEMPTION_COLUMNS: Column<BuiltInExemption>[] = [
  {
    header: 'Paths',
    className: 'w-2/5',
    cell: ({ paths }) => paths.map((path) => <PathText key={path} path={path} className="block" />),
  },
  {
    header: 'Applies to',
    className: 'w-1/5',
    cell: ({ type, devices, profiles }) => (
      <>
        {humanise(type)} {devices?.join(', ')}
        <span className="block text-muted text-xs">{describeProfiles(profiles)}</span>
      </>
    ),
  },
  { header: 'Reason', wide: true, cell: ({ reason }) => reason },
];

export function RuleExemptions({ exemptions }: { exemptions: BuiltInExemption[] }): ReactNode {
  const title = 'Built-in exemptions';
  return (
    <Card aria-label={title}>
      <CardHeader title={title}>
        {exemptions.length === 0
          ? 'No path is exempt from this rule by name.'
          : "Known, legitimate exceptions. A host's coverage lists those that it has."}
      </CardHeader>
      {exemptions.length > 0 && (
        <Table label={title} columns={EXEMPTION_COLUMNS} rows={exemptions} rowKey={(row) => JSON.stringify(row)} />
      )}
    </Card>
  );
}
