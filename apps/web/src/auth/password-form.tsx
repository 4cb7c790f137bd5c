'use client';

import type { Session } from '@hierwatch/contracts';
import { useRouter } from 'next/navigation';
import type { ReactNode } from 'react';
import { send } from '@/api/browser.ts';
import { Field } from '@/ui/field.tsx';
import { Form, type FormOutcome, refused } from '@/ui/form.tsx';

export function PasswordForm({ session, minLength }: { session: Session; minLength: number }): ReactNode {
  const router = useRouter();

  async function save({ currentPassword, newPassword, repeated }: Record<string, string>): Promise<FormOutcome> {
    if (newPassword !== repeated) return { tone: 'danger', message: 'The two new passwords differ.' };
    const refusal = await send('PUT', '/api/v1/account/password', { currentPassword, newPassword });
    if (!refusal || refusal.status === 401) router.refresh();
    if (refusal) return refused(refusal);
    return { tone: 'success', message: 'Password saved. Your other sessions have ended.' };
  }

  return (
    <Form submitLabel="Save password" onSubmit={save}>
      {/* Tells a password manager whose password this is. */}
      <input hidden readOnly autoComplete="username" value={session.user.username} />
      {session.needsCurrentPassword && (
        <Field
          label="Current password"
          name="currentPassword"
          type="password"
          autoComplete="current-password"
          required
        />
      )}
      <Field
        label="New password"
        hint={`At least ${minLength} characters.`}
        name="newPassword"
        type="password"
        autoComplete="new-password"
        minLength={minLength}
        required
      />
      <Field label="Repeat new password" name="repeated" type="password" autoComplete="new-password" required />
    </Form>
  );
}
