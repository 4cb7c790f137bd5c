'use client';

import type { LabelUse } from '@hierwatch/contracts';
import { useRouter } from 'next/navigation';
import { type ReactNode, useId, useState } from 'react';
import { changeHosts, fetchHosts } from '@/api/bulk.ts';
import { countOf } from '@/lib/format.ts';
import { Button } from '@/ui/button.tsx';
import { Field } from '@/ui/field.tsx';
import { Notice } from '@/ui/notice.tsx';

const selectorOf = ({ name, value }: LabelUse): string => `${name}=${value}`;

function SelfReported({ use }: { use: LabelUse }): ReactNode {
  const router = useRouter();
  const [failure, setFailure] = useState<string>();
  const [isBusy, setIsBusy] = useState(false);

  async function assign(): Promise<void> {
    setIsBusy(true);
    const { answer: hosts, refusal } = await fetchHosts({ label: selectorOf(use) });
    const result = hosts && (await changeHosts('/api/v1/bulk/labels', { set: { [use.name]: use.value } }, hosts));
    setFailure(refusal?.detail ?? result?.failed[0]?.detail);
    setIsBusy(false);
    router.refresh();
  }

  const others = countOf(use.hosts - use.assignedHosts, use.assignedHosts > 0 ? 'more host' : 'host');
  return (
    <Notice tone="warning">
      <p>
        {others} only self-reported this label. A report leaves those out, since a host could otherwise choose whose
        report it is in. Assigning it replaces any other {use.name} label of theirs, and counts from now on, for waivers
        and policies too.
      </p>
      <Button size="small" className="mt-2 text-ink" disabled={isBusy} onClick={assign}>
        Assign it to {others}
      </Button>
      {failure && <p className="mt-2">{failure}</p>}
    </Notice>
  );
}

/** Suggests the labels in use, but takes any: a host may have had it once, or get it later. */
export function LabelField({ labels, defaultValue = '' }: { labels: LabelUse[]; defaultValue?: string }): ReactNode {
  const list = useId();
  const [text, setText] = useState(defaultValue);
  const use = labels.find((label) => selectorOf(label) === text.trim());
  return (
    <div className="space-y-2">
      <Field
        label="Label"
        hint="NAME=VALUE, such as env=prod. Leave it empty for the whole fleet."
        name="label"
        list={list}
        pattern="[^=]+=.*"
        title="NAME=VALUE"
        autoComplete="off"
        value={text}
        onChange={({ target }) => setText(target.value)}
      />
      <datalist id={list}>
        {labels.map((label) => (
          <option key={selectorOf(label)} value={selectorOf(label)} />
        ))}
      </datalist>
      {use && use.assignedHosts > 0 && (
        <Notice tone="success">It covers {countOf(use.assignedHosts, 'host')} now.</Notice>
      )}
      {use && use.hosts > use.assignedHosts && <SelfReported use={use} />}
      {!use && text.includes('=') && (
        <Notice tone="warning">No host has this label now, so the report may cover no hosts.</Notice>
      )}
    </div>
  );
}
