import { type OidcFailure, SIGN_IN_METHODS_ROUTE, type SignInMethods } from '@hierwatch/contracts';
import type { ReactNode } from 'react';
import { read } from '@/api/server.ts';
import { href } from '@/lib/href.ts';
import { buttonClass } from '@/ui/button.tsx';
import { Notice } from '@/ui/notice.tsx';

const FAILURES: Record<OidcFailure, string> = {
  unavailable: 'The sign-in provider cannot be reached. Try again later, or sign in with a password.',
  expired: 'That sign-in took too long, or began in another browser or tab. Try again.',
  denied: 'The sign-in was cancelled, or the provider refused it.',
  failed: 'The provider’s answer could not be accepted. The server’s log has the cause.',
  'no-role': 'The provider knows you, but you have no role here. Ask an admin which group you need.',
  'too-many-groups':
    'You are in too many groups for the provider to list. The server’s log tells an admin what to change.',
  disabled: 'Your account here is disabled. Ask an admin to enable it.',
};

/** Nothing, unless the server has a provider. */
export async function OidcSignIn({
  destination,
  failure,
}: {
  destination: string;
  failure: unknown;
}): Promise<ReactNode> {
  const { oidc } = await read<SignInMethods>(SIGN_IN_METHODS_ROUTE);
  if (!oidc) return null;
  const message = Object.entries(FAILURES).find(([reason]) => reason === failure)?.[1];
  return (
    <>
      {message && <Notice tone="danger">{message}</Notice>}
      {/* A link, since the policy's form-action would stop a form's redirect to the provider. */}
      <a href={href(oidc.url, { next: destination })} className={buttonClass()}>
        <span className="truncate">Continue with {oidc.name}</span>
      </a>
      <p className="flex items-center gap-3 text-muted text-xs before:flex-1 before:border-line before:border-t after:flex-1 after:border-line after:border-t">
        or
      </p>
    </>
  );
}
