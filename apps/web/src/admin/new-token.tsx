'use client';

import type { IssuedToken } from '@hierwatch/contracts';
import { Plus } from 'lucide-react';
import type { ReactNode } from 'react';
import { call } from '@/api/browser.ts';
import { Dialog } from '@/ui/dialog.tsx';
import { Field } from '@/ui/field.tsx';
import { SelectField } from '@/ui/select-field.tsx';
import { LimitField, parseLimit } from './limit-field.tsx';
import { ROLE_CHOICES } from './roles.ts';
import { SecretForm } from './secret-form.tsx';

const ROLES = [...ROLE_CHOICES, { value: 'enrol', label: 'Enrol: only adds hosts' }];
const LIFETIMES = [
  ...[7, 30, 90, 365].map((days) => ({ value: String(days), label: `In ${days} days` })),
  { value: '', label: 'Never' },
];

export function NewTokenButton(): ReactNode {
  return (
    <Dialog
      label={
        <>
          <Plus aria-hidden /> New token
        </>
      }
      button={{ variant: 'primary' }}
      title="New token"
    >
      {(close) => (
        <SecretForm
          submitLabel="Create token"
          request={({ name, role, days, labels }) =>
            call<IssuedToken>('POST', '/api/v1/tokens', {
              name: name?.trim(),
              role,
              labels: parseLimit(labels),
              expiresInDays: Number(days) || undefined,
            })
          }
          reveal={({ secret }) => ({
            kind: 'token',
            secret,
            advice: 'Copy the token now, and send it as “Authorization: Bearer”.',
          })}
          close={close}
        >
          <Field
            label="Name"
            hint="What it is for, such as Prometheus."
            name="name"
            maxLength={100}
            autoComplete="off"
            required
          />
          <SelectField label="Role" name="role" choices={ROLES} />
          <LimitField hint="An enrolment token assigns them to each new host." />
          <SelectField label="Expires" name="days" choices={LIFETIMES} defaultValue="90" />
        </SecretForm>
      )}
    </Dialog>
  );
}
