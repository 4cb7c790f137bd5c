'use client';

import { LogOut } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { send } from '@/api/browser.ts';
import { Button } from '@/ui/button.tsx';
import { Notice } from '@/ui/notice.tsx';

export function SignOutButton(): ReactNode {
  const [failure, setFailure] = useState<string | null>(null);

  async function signOut(): Promise<void> {
    const refusal = await send('DELETE', '/api/v1/session');
    if (refusal && refusal.status !== 401) setFailure(refusal.detail);
    // A full load, so that no visited page stays in the router's memory.
    else location.assign('/sign-in');
  }

  return (
    <>
      <Button variant="quiet" size="icon" aria-label="Sign out" title="Sign out" onClick={signOut}>
        <LogOut aria-hidden />
      </Button>
      {failure && (
        <div className="fixed bottom-16 left-3 z-40 max-w-xs shadow-lg">
          <Notice tone="danger">You are still signed in. {failure}</Notice>
        </div>
      )}
    </>
  );
}
