'use client';
import { useRouter } from 'next/navigation';
import type { ReactNode } from 'react';
import { useEffect, useState } from 'react';
import type { Chosen } from '@/api/finding-work.ts';
import { fetchChosen } from '@/api/finding-work.ts';
import { countOf, formatNumber } from '@/lib/format.ts';

const POLL_MS = 3000;
/** By then a request for a scan has lapsed. */
const LONGEST_MS = 3_600_000;

/** After hosts were asked to scan: counts the chosen findings that have resolved, and refreshes the list as they do. */
export function ScanWatch({ choice, ids }: { choice: Chosen; ids: string[] }): ReactNode {
  const router = useRouter();
  const [left, setLeft] = useState(ids.length);
  useEffect(() => {
    if (left === 0) return undefined;
    const end = Date.now() + LONGEST_MS;
    const timer = setInterval(async () => {
      if (document.hidden || Date.now() > end) return;
      const { answer } = await fetchChosen(choice);
      const open = new Set(answer?.map(({ id }) => id) ?? ids);
      const now = ids.filter((id) => open.has(id)).length;
      if (!answer || now === left) return;
      setLeft(now);
      router.refresh();
    }, POLL_MS);
    return () => clearInterval(timer);
  }, [choice, ids, left, router]);
  const tally = `${formatNumber(ids.length - left)} of ${countOf(ids.length, 'finding')} resolved.`;
  return left === 0 ? tally : `${tally} A host scans when its agent service next checks in.`;
}
