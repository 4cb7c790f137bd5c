import type { Metadata } from 'next';
import type { ReactNode } from 'react';
import { isSignedIn } from '@/api/server.ts';
import { RedeemLink } from '@/auth/redeem-link.tsx';
import { SoloPage } from '@/shell/solo-page.tsx';
import { PageHeader } from '@/ui/page-header.tsx';

export const metadata: Metadata = { title: 'Sign in with a link' };

export default async function SignInLinkPage(): Promise<ReactNode> {
  return (
    <SoloPage>
      <PageHeader title="Sign in with a link" />
      <RedeemLink signedIn={await isSignedIn()} />
    </SoloPage>
  );
}
