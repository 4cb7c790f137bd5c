import type { ReactNode } from 'react';
import { SESSION_ENDED } from '@/api/browser.ts';
import { Notice } from './notice.tsx';
/** Why a change was refused. Signing in happens in another tab, so that the form keeps what was typed. */
export function Failure({ children }: { children: string }): ReactNode {
  return (
    <Notice tone="danger">
      {children}
      {children === SESSION_ENDED && (
        <>
          {' '}
          <a href="/sign-in" target="_blank" rel="noopener">
            Sign in again in a new tab
          </a>
          , and then try again here.
        </>
      )}
    </Notice>
  );
}
