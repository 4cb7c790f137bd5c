'use client';

import type { ChosenFinding } from '@hierwatch/contracts';
import { type ReactNode, useEffect, useState } from 'react';
import { type Chosen, fetchChosen } from '@/api/finding-work.ts';
import { countOf } from '@/lib/format.ts';

const NAMED = 10;

/** How many findings a selection comes to, and on which hosts. */
export function ChosenSummary({ choice }: { choice: Chosen }): ReactNode {
  const [findings, setFindings] = useState<ChosenFinding[]>();
  const key = JSON.stringify(choice);
  useEffect(() => {
    void fetchChosen(JSON.parse(key)).then(({ answer }) => setFindings(answer));
  }, [key]);
  if (!findings) return <p className="text-muted">Counting…</p>;
  const names = [...new Map(findings.map(({ host }) => [host.id, host.name])).values()];
  return (
    <p className="wrap-anywhere">
      {countOf(findings.length, 'finding')} on {countOf(names.length, 'host')}: {names.slice(0, NAMED).join(', ')}
      {names.length > NAMED && ` and ${names.length - NAMED} more`}.
    </p>
  );
}
