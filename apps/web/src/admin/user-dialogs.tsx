'use client';

import type { Account, Invitation } from '@hierwatch/contracts';
import { Plus } from 'lucide-react';
import type { ReactNode } from 'react';
import { call, send } from '@/api/browser.ts';
import { formatAbsolute } from '@/lib/format.ts';
import { Dialog } from '@/ui/dialog.tsx';
import { Field } from '@/ui/field.tsx';
import { Form, type FormOutcome, refused } from '@/ui/form.tsx';
import { useSaved } from '@/ui/saved.tsx';
import { SelectField } from '@/ui/select-field.tsx';
import { LimitField, parseLimit } from './limit-field.tsx';
import { ROLE_CHOICES } from './roles.ts';
import { SecretForm } from './secret-form.tsx';

function revealLink({ user, link, expiresAt }: Invitation): { kind: 'link'; secret: string; advice: string } {
  const until = formatAbsolute(Date.parse(expiresAt));
  const advice = `Give ${user.username} this link to sign in and set a password. It works once, until ${until}.`;
  return { kind: 'link', secret: link, advice };
}

export function NewUserButton(): ReactNode {
  return (
    <Dialog
      label={
        <>
          <Plus aria-hidden /> New user
        </>
      }
      button={{ variant: 'primary' }}
      title="New user"
    >
      {(close) => (
        <SecretForm
          submitLabel="Create user"
          request={({ username, role, labels }) =>
            call<Invitation>('POST', '/api/v1/users', { username: username?.trim(), role, labels: parseLimit(labels) })
          }
          reveal={revealLink}
          close={close}
        >
          <Field
            label="Username"
            hint="Letters, digits and . _ @ + -"
            name="username"
            maxLength={100}
            autoComplete="off"
            autoCapitalize="none"
            required
          />
          <SelectField label="Role" name="role" choices={ROLE_CHOICES} />
          <LimitField hint="They see no other host." />
        </SecretForm>
      )}
    </Dialog>
  );
}

export function NewLinkButton({ user }: { user: Account }): ReactNode {
  return (
    <Dialog label="New link…" button={{ size: 'small' }} title={`New link for ${user.username}`}>
      {(close) => (
        <SecretForm
          submitLabel={user.hasPassword ? 'Reset the password' : 'Make a link'}
          request={() => call<Invitation>('POST', `/api/v1/users/${user.id}/reset`)}
          reveal={revealLink}
          close={close}
        >
          <p>Their {user.hasPassword && 'password, '}sessions and earlier links stop working at once.</p>
        </SecretForm>
      )}
    </Dialog>
  );
}

export function ChangeRoleButton({ user }: { user: Account }): ReactNode {
  const saved = useSaved();

  async function save({ role, labels }: Record<string, string>, close: () => void): Promise<FormOutcome | null> {
    const refusal = await send('PATCH', `/api/v1/users/${user.id}`, { role, labels: parseLimit(labels) });
    if (refusal) return refused(refusal);
    close();
    saved(`${user.username} is changed.`);
    return null;
  }

  return (
    <Dialog label="Change role…" button={{ size: 'small' }} title={`Change the role of ${user.username}`}>
      {(close) => (
        <Form submitLabel="Save role" onSubmit={(values) => save(values, close)}>
          <SelectField label="Role" name="role" choices={ROLE_CHOICES} defaultValue={user.role} />
          <LimitField hint="They see no other host." labels={user.labels} />
        </Form>
      )}
    </Dialog>
  );
}
