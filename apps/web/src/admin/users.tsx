import { type Account, type Page, USERS_ROUTE } from '@hierwatch/contracts';
import type { ReactNode } from 'react';
import { read, readSession } from '@/api/server.ts';
import { countOf, humanise } from '@/lib/format.ts';
import { href } from '@/lib/href.ts';
import { Badge } from '@/ui/badge.tsx';
import { Card } from '@/ui/card.tsx';
import { ConfirmedAction } from '@/ui/confirmed-action.tsx';
import { Pager } from '@/ui/pager.tsx';
import { type Column, Table } from '@/ui/table.tsx';
import { Time } from '@/ui/time.tsx';
import { LimitText } from './limit-text.tsx';
import { ChangeRoleButton, NewLinkButton, NewUserButton } from './user-dialogs.tsx';

function SignInMeans({ user }: { user: Account }): ReactNode {
  if (user.oidcIssuer) return <span title={user.oidcIssuer}>Single sign-on</span>;
  return user.hasPassword ? 'Password' : <span className="text-muted">No password yet</span>;
}

function Actions({ user, isSelf }: { user: Account; isSelf: boolean }): ReactNode {
  const route = `${USERS_ROUTE}/${user.id}` as const;
  const toggle = user.disabled ? 'Enable' : 'Disable';
  return (
    <div className="flex flex-wrap gap-1.5">
      {!user.oidcIssuer && <ChangeRoleButton user={user} />}
      {!isSelf && (
        <>
          {!user.oidcIssuer && !user.disabled && <NewLinkButton user={user} />}
          <ConfirmedAction
            label={toggle}
            question={`${toggle} ${user.username}?`}
            request={{ method: 'PATCH', route, body: { disabled: !user.disabled } }}
          >
            {user.disabled
              ? 'They can sign in again.'
              : 'They are signed out at once, and cannot sign in. Tokens that they made keep working.'}
          </ConfirmedAction>
          <ConfirmedAction label="Delete" question={`Delete ${user.username}?`} request={{ method: 'DELETE', route }}>
            They are signed out at once. The audit log keeps what they did, and tokens that they made keep working.
            {user.oidcIssuer && ' The provider can sign them in again: to keep them out, disable them instead.'}
          </ConfirmedAction>
        </>
      )}
    </div>
  );
}

export async function Users({ cursor }: { cursor: string | null }): Promise<ReactNode> {
  const [session, { items, nextCursor }] = await Promise.all([
    readSession(),
    read<Page<Account>>(USERS_ROUTE, { cursor }),
  ]);
  const columns: Column<Account>[] = [
    {
      header: 'User',
      cell: (user) => (
        <div className="flex flex-wrap items-center gap-x-2">
          <span className="verbatim font-medium">{user.username}</span>
          {user.id === session.user.id && <Badge tone="accent">You</Badge>}
          {user.disabled && <Badge tone="warning">Disabled</Badge>}
        </div>
      ),
    },
    {
      header: 'Role',
      cell: ({ role, labels }) => (
        <>
          {humanise(role)}
          <LimitText labels={labels} />
        </>
      ),
    },
    { header: 'Signs in with', cell: (user) => <SignInMeans user={user} /> },
    { header: 'Last sign-in', cell: ({ lastSignInAt }) => <Time value={lastSignInAt} /> },
    {
      header: 'Actions',
      className: 'w-104',
      wide: true,
      cell: (user) => <Actions user={user} isSelf={user.id === session.user.id} />,
    },
  ];
  return (
    <Card>
      <div className="flex items-center justify-between gap-3 border-b p-3 pl-4">
        <p className="text-muted">A new user gets a one-time link, and chooses their own password.</p>
        <NewUserButton />
      </div>
      <Table label="Users" columns={columns} rows={items} rowKey={({ id }) => id} />
      <Pager
        summary={`Showing ${countOf(items.length, 'user')}`}
        firstHref={cursor ? '/admin/users' : undefined}
        nextHref={nextCursor ? href('/admin/users', { cursor: nextCursor }) : undefined}
      />
    </Card>
  );
}
