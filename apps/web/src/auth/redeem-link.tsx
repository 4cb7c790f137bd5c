'use client';

import { type ReactNode, useEffect, useState } from 'react';
import { send } from '@/api/browser.ts';
import { HOME_PATH } from '@/lib/return-path.ts';
import { Failure } from '@/ui/failure.tsx';
import { Link } from '@/ui/link.tsx';
import { LoadingState } from '@/ui/states.tsx';
import { LinkHelp } from './link-help.tsx';

/** The token is in the fragment, which reaches no access log and no link preview. */
export function RedeemLink({ signedIn, destination }: { signedIn: boolean; destination: string }): ReactNode {
  const [failure, setFailure] = useState<string | null>(null);

  useEffect(() => {
    async function redeem(): Promise<void> {
      const token = location.hash.slice(1);
      if (!token) return setFailure('This link is incomplete. Copy all of it, with the part after the # sign.');
      setFailure(null);
      const refusal = await send('POST', '/api/v1/session/link', { token });
      if (!refusal) return location.replace(destination);
      const spent = refusal.status === 400 || refusal.status === 401;
      setFailure(spent ? 'This link has already been used, has expired or was not copied in full.' : refusal.detail);
    }
    void redeem();
    // Pasting a new link over a spent one changes only the fragment.
    addEventListener('hashchange', redeem);
    return () => removeEventListener('hashchange', redeem);
  }, [destination]);

  if (!failure) return <LoadingState>Signing you in…</LoadingState>;
  return (
    <>
      <Failure>{failure}</Failure>
      <LinkHelp lead="Each link works once." />
      <Link href={signedIn ? HOME_PATH : '/sign-in'} className="self-start text-link">
        {signedIn ? 'You are still signed in: go to the dashboard' : 'Sign in with a password'}
      </Link>
    </>
  );
}
