'use client';

import type { ReactNode } from 'react';
import { send } from '@/api/browser.ts';
import { Field } from '@/ui/field.tsx';
import { Form, type FormOutcome, refused } from '@/ui/form.tsx';

export function SignInForm({ destination }: { destination: string }): ReactNode {
  async function signIn({ username, password }: Record<string, string>): Promise<FormOutcome | null> {
    const refusal = await send('POST', '/api/v1/session', { username: username?.trim(), password });
    if (refusal) return refused(refusal);
    location.replace(destination);
    return null;
  }

  return (
    <Form submitLabel="Sign in" onSubmit={signIn}>
      <Field label="Username" name="username" autoComplete="username" autoCapitalize="none" autoFocus required />
      <Field label="Password" name="password" type="password" autoComplete="current-password" required />
    </Form>
  );
}
