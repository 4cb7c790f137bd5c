// What the tables of grouped and of single findings share.
import type { Finding, RuleInfo } from '@hierwatch/contracts';
import type { ReactNode } from 'react';
import { SCRIPT_ONLY } from '@/findings/finding-row.tsx';
import { Command } from '@/ui/command.tsx';
import { Link } from '@/ui/link.tsx';
import { LongText, PathText } from '@/ui/path-text.tsx';
import { ruleHref } from './addresses.ts';

export type Catalogue = Map<string, RuleInfo>;

export function RuleTitleLink({ rule, catalogue }: { rule: string; catalogue: Catalogue }): ReactNode {
  return (
    <Link href={ruleHref(rule)} className="wrap-anywhere block w-fit py-1 text-link text-xs">
      {catalogue.get(rule)?.title ?? rule}
    </Link>
  );
}

export function FaultCell({ path, children }: { path: string; children: ReactNode }): ReactNode {
  return (
    <>
      <PathText path={path} className="block font-semibold" />
      {children}
    </>
  );
}

/** The command where there is one, and otherwise the advice. */
export function FixCell({ fix, rule }: { fix: Finding['fix']; rule: RuleInfo | undefined }): ReactNode {
  if (fix?.command) {
    return (
      <div title={fix.advice}>
        <Command text={fix.command} />
      </div>
    );
  }
  return (
    <div className="space-y-1 text-muted text-xs">
      <LongText text={fix?.advice ?? rule?.fix ?? 'The agent gave no advice.'} className="block" />
      {fix?.remedy && <p>{SCRIPT_ONLY}</p>}
    </div>
  );
}
