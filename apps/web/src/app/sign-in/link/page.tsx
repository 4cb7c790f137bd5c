import type { Metadata } from 'next';
import type { SearchParams } from 'nuqs/server';
import type { ReactNode } from 'react';
import { isSignedIn } from '@/api/server.ts';
import { RedeemLink } from '@/auth/redeem-link.tsx';
import { returnPath } from '@/lib/return-path.ts';
import { SoloPage } from '@/shell/solo-page.tsx';
import { PageHeader } from '@/ui/page-header.tsx';

export const metadata: Metadata = { title: 'Sign in with a link' };

export default async function SignInLinkPage({
  searchParams,
}: {
  searchParams: Promise<SearchParams>;
}): Promise<ReactNode> {
  return (
    <SoloPage>
      <PageHeader title="Sign in with a link" />
      <RedeemLink signedIn={await isSignedIn()} destination={returnPath((await searchParams).next)} />
    </SoloPage>
  );
}
