import type { Metadata } from 'next';
import { redirect } from 'next/navigation';
import type { SearchParams } from 'nuqs/server';
import type { ReactNode } from 'react';
import { isSignedIn } from '@/api/server.ts';
import { LinkHelp } from '@/auth/link-help.tsx';
import { OidcSignIn } from '@/auth/oidc-sign-in.tsx';
import { SignInForm } from '@/auth/sign-in-form.tsx';
import { returnPath } from '@/lib/return-path.ts';
import { SoloPage } from '@/shell/solo-page.tsx';
import { PageHeader } from '@/ui/page-header.tsx';

export const metadata: Metadata = { title: 'Sign in' };

export default async function SignInPage({
  searchParams,
}: {
  searchParams: Promise<SearchParams>;
}): Promise<ReactNode> {
  const { next, failure } = await searchParams;
  const destination = returnPath(next);
  if (await isSignedIn()) redirect(destination);
  return (
    <SoloPage>
      <PageHeader title="Sign in" />
      <OidcSignIn destination={destination} failure={failure} />
      <SignInForm destination={destination} />
      <hr />
      <LinkHelp lead="No password yet, or forgotten it?" />
    </SoloPage>
  );
}
