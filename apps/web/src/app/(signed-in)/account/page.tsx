import { PASSWORD_LENGTH } from '@hierwatch/contracts';
import type { Metadata } from 'next';
import type { ReactNode } from 'react';
import { readSession } from '@/api/server.ts';
import { PasswordForm } from '@/auth/password-form.tsx';
import { humanise } from '@/lib/format.ts';
import { Card, CardHeader } from '@/ui/card.tsx';
import { Fact } from '@/ui/facts.tsx';
import { PageHeader } from '@/ui/page-header.tsx';
import { Time } from '@/ui/time.tsx';

export const metadata: Metadata = { title: 'Account' };

export default async function AccountPage(): Promise<ReactNode> {
  const session = await readSession();
  const { user } = session;
  return (
    <>
      <PageHeader title="Account" />
      <Card className="max-w-lg">
        <dl className="grid grid-cols-3 gap-4 p-4">
          <Fact label="Username">{user.username}</Fact>
          <Fact label="Role">{humanise(user.role)}</Fact>
          <Fact label="Session ends">
            <Time value={session.expiresAt} />
          </Fact>
        </dl>
      </Card>
      {user.oidcIssuer ? (
        <Card className="max-w-lg">
          <CardHeader title="You sign in through a provider">
            Your password and your role are managed at {user.oidcIssuer}.
          </CardHeader>
        </Card>
      ) : (
        <Card className="max-w-lg">
          <CardHeader title={user.hasPassword ? 'Change your password' : 'Set a password'}>
            {!user.hasPassword && 'Until you have one, each sign-in takes a new one-time link.'}
          </CardHeader>
          <div className="p-4">
            <PasswordForm session={session} minLength={PASSWORD_LENGTH.min} />
          </div>
        </Card>
      )}
    </>
  );
}
