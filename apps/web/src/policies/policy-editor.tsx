'use client';

import type { PolicyCheck, PolicyDetail, PolicyMode } from '@hierwatch/contracts';
import { useRouter } from 'next/navigation';
import { type ReactNode, useEffect, useId, useState } from 'react';
import { call, type Outcome } from '@/api/browser.ts';
import { labelPairs } from '@/hosts/label-lines.ts';
import { countOf } from '@/lib/format.ts';
import { Button } from '@/ui/button.tsx';
import { Failure } from '@/ui/failure.tsx';
import { Field } from '@/ui/field.tsx';
import { Notice } from '@/ui/notice.tsx';
import { CodeArea } from './code-area.tsx';
import { policyHref } from './words.tsx';

const CHECK_DELAY_MS = 400;
const EXAMPLE = `name = "example"
# benchmarks = ["cis-l1"]

[[path]]
id = "keys"
title = "Keys are private"
match = "/srv/example/keys/**"
type = "file"
max-mode = "0640"
owner = "root"
`;

/** A comma parts labels only where NAME= follows, since a value may hold one. */
const splitLabels = (text: string): string[] =>
  text
    .split(/,(?=[^,]*=)/)
    .map((label) => label.trim())
    .filter(Boolean);

function checkDraft(text: string, labels: string): Promise<Outcome<PolicyCheck>> {
  return call('POST', '/api/v1/policy-checks', { text, labels: splitLabels(labels) });
}

function CheckResult({ outcome }: { outcome: Outcome<PolicyCheck> | undefined }): ReactNode {
  if (!outcome) return <p className="text-muted">Checking…</p>;
  if (outcome.refusal) return <Notice tone="danger">{outcome.refusal.detail}</Notice>;
  const { mistake, rules, hosts } = outcome.answer;
  if (mistake)
    return (
      <Notice tone="danger">{`${mistake.line ? `Line ${mistake.line}` : 'The policy'}: ${mistake.message}`}</Notice>
    );
  return (
    <Notice tone={hosts === 0 ? 'warning' : 'success'}>
      No mistake found. It has {countOf(rules, 'rule')} of its own, and applies to {countOf(hosts, 'host')}.
    </Notice>
  );
}

export function PolicyEditor({ policy, labelsInUse }: { policy?: PolicyDetail; labelsInUse: string[] }): ReactNode {
  const router = useRouter();
  const [resultId, listId] = [useId(), useId()];
  const [text, setText] = useState(policy?.text ?? EXAMPLE);
  const [labels, setLabels] = useState(labelPairs(policy?.labels ?? {}).join(', '));
  const [check, setCheck] = useState<Outcome<PolicyCheck>>();
  const [failure, setFailure] = useState<string>();
  const [isSaving, setIsSaving] = useState(false);

  useEffect(() => {
    let isLatest = true;
    const timer = setTimeout(async () => {
      const outcome = await checkDraft(text, labels);
      if (isLatest) setCheck(outcome);
    }, CHECK_DELAY_MS);
    return () => {
      isLatest = false;
      clearTimeout(timer);
    };
  }, [text, labels]);

  async function save(mode: PolicyMode): Promise<void> {
    setIsSaving(true);
    setFailure(undefined);
    const checked = await checkDraft(text, labels);
    setCheck(checked);
    const name = checked.answer?.name && (policy?.name ?? checked.answer.name);
    const body = { text, mode, labels: splitLabels(labels), basedOn: policy?.version ?? 0 };
    const saved = name ? await call('PUT', `/api/v1/policies/${name}`, body) : undefined;
    setIsSaving(false);
    setFailure(saved?.refusal?.detail);
    if (!name || saved?.refusal) return;
    router.push(policyHref(name, { tab: 'hosts' }));
    router.refresh();
  }

  return (
    <div className="grid items-start gap-4 p-4 lg:grid-cols-[minmax(0,1fr)_20rem]">
      <CodeArea
        label="Policy"
        text={text}
        onChange={setText}
        badLine={check?.answer?.mistake?.line}
        describedBy={resultId}
      />
      <div className="space-y-4 lg:sticky lg:top-4">
        <div id={resultId}>
          <CheckResult outcome={check} />
        </div>
        <Field
          label="Labels"
          hint="Such as team=pay, env=prod. It applies to hosts that were assigned all of them. Leave it empty for the whole fleet."
          list={listId}
          autoComplete="off"
          value={labels}
          onChange={({ target }) => setLabels(target.value)}
        />
        <datalist id={listId}>
          {labelsInUse.map((label) => (
            <option key={label} value={label} />
          ))}
        </datalist>
        {failure && <Failure>{failure}</Failure>}
        <div className="flex flex-wrap gap-2">
          <Button
            variant={policy?.mode === 'active' ? 'secondary' : 'primary'}
            disabled={!check || isSaving}
            onClick={() => save('trial')}
          >
            Save as trial
          </Button>
          <Button
            variant={policy?.mode === 'active' ? 'primary' : 'secondary'}
            disabled={!check || isSaving}
            onClick={() => save('active')}
          >
            Save as active
          </Button>
        </div>
        <p className="text-muted text-xs">
          A trial shows what the policy finds, and changes no state, score, report or alert.
          {policy?.mode === 'active' &&
            ' Putting this active policy on trial closes its findings as disabled. To keep them, try the change under another name.'}
        </p>
      </div>
    </div>
  );
}
