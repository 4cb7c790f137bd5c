'use client';

import type { EnrolmentCommand } from '@hierwatch/contracts';
import { Plus } from 'lucide-react';
import { useRouter } from 'next/navigation';
import { type ReactNode, useEffect, useState } from 'react';
import { parseLimit } from '@/admin/limit-field.tsx';
import { call } from '@/api/browser.ts';
import { useLimit } from '@/auth/limit.tsx';
import { formatAbsolute } from '@/lib/format.ts';
import { Button } from '@/ui/button.tsx';
import { Command } from '@/ui/command.tsx';
import { Dialog } from '@/ui/dialog.tsx';
import { Field } from '@/ui/field.tsx';
import { Form, type FormOutcome, refused } from '@/ui/form.tsx';
import { Notice } from '@/ui/notice.tsx';
import { SelectField } from '@/ui/select-field.tsx';
import { Arrivals } from './add-host-arrivals.tsx';

const METHODS = [
  { value: 'install', label: 'Install the agent, and enrol' },
  { value: 'enrol', label: 'Only enrol: the agent is installed' },
];

const LIFETIMES = [
  { value: '60', label: 'An hour' },
  { value: '1440', label: 'A day' },
  { value: '10080', label: 'A week' },
];

function CommandForm({
  hasPackages,
  onMade,
}: {
  hasPackages: boolean;
  onMade: (made: EnrolmentCommand) => void;
}): ReactNode {
  const limit = useLimit();

  async function make({ method, url, minutes, ca, labels }: Record<string, string>): Promise<FormOutcome | null> {
    const { answer, refusal } = await call<EnrolmentCommand>('POST', '/api/v1/enrolment-commands', {
      install: method === 'install',
      url: url?.trim(),
      labels: parseLimit(labels),
      expiresInMinutes: Number(minutes),
      caCertificate: ca?.trim() || undefined,
    });
    if (refusal) return refused(refusal);
    onMade(answer);
    return null;
  }

  return (
    <Form submitLabel="Make the command" onSubmit={make}>
      {hasPackages ? (
        <SelectField label="On the host" name="method" choices={METHODS} />
      ) : (
        <p className="text-muted">
          This server has no agent packages to offer, so install the agent on the host first. The command then enrols it
          and sends its first scan.
        </p>
      )}
      <Field
        label="Labels to assign"
        name="labels"
        hint="Optional, such as team=pay, env=prod."
        defaultValue={limit.join(', ')}
        autoComplete="off"
        autoCapitalize="none"
      />
      <div className="grid gap-4 sm:grid-cols-[2fr_1fr]">
        <Field label="Where hosts reach this server" name="url" type="url" defaultValue={location.origin} required />
        <SelectField label="The command works for" name="minutes" choices={LIFETIMES} defaultValue="1440" />
      </div>
      <details>
        <summary className="text-muted">The server’s certificate is from a private CA</summary>
        <textarea
          name="ca"
          aria-label="The CA’s certificate, as PEM"
          placeholder="-----BEGIN CERTIFICATE-----"
          rows={4}
          spellCheck={false}
          className="mt-2 w-full rounded-md border border-line-strong bg-surface p-2 font-mono text-code placeholder:text-muted"
        />
      </details>
    </Form>
  );
}

function MadeCommand({ made, close }: { made: EnrolmentCommand; close: () => void }): ReactNode {
  const router = useRouter();
  // Only once it closes: the first host replaces the empty page that holds this dialog.
  useEffect(() => () => router.refresh(), [router]);
  return (
    <>
      <p>Run this as root on the host:</p>
      <Command text={made.command} />
      <p className="text-muted text-xs">
        It works on any number of hosts until {formatAbsolute(Date.parse(made.expiresAt))}. It holds a token, so keep it
        secret. It is not shown again.
      </p>
      {made.warnings.map((warning) => (
        <Notice key={warning} tone="warning">
          {warning}
        </Notice>
      ))}
      <Arrivals tokenId={made.tokenId} />
      <div className="flex justify-end">
        <Button autoFocus onClick={close}>
          Done
        </Button>
      </div>
    </>
  );
}

function Steps({ hasPackages, close }: { hasPackages: boolean; close: () => void }): ReactNode {
  const [made, setMade] = useState<EnrolmentCommand | null>(null);
  return made ? <MadeCommand made={made} close={close} /> : <CommandForm hasPackages={hasPackages} onMade={setMade} />;
}

export function AddHostDialog({ hasPackages }: { hasPackages: boolean }): ReactNode {
  const label = (
    <>
      <Plus aria-hidden /> Add host
    </>
  );
  return (
    <Dialog wide label={label} button={{ variant: 'primary' }} title="Add a host">
      {(close) => <Steps hasPackages={hasPackages} close={close} />}
    </Dialog>
  );
}
