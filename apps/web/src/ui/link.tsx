'use client';

import NextLink, { useLinkStatus } from 'next/link';
import { usePathname, useSearchParams } from 'next/navigation';
import type { ComponentProps, ReactNode } from 'react';
import { createPortal } from 'react-dom';
import { keepingLabel } from '@/lib/keep-label.ts';

/** A bar along the top of the window. It waits a moment, so a quick page never flickers. */
export function ProgressBar(): ReactNode {
  return createPortal(
    <div aria-hidden className="fixed inset-x-0 top-0 z-50 h-0.5 origin-left animate-progress bg-accent" />,
    document.body,
  );
}

function Progress(): ReactNode {
  return useLinkStatus().pending && <ProgressBar />;
}

/** Does not prefetch: a table of links would have the server render a page for each row. */
export function Link({ children, href, ...props }: ComponentProps<typeof NextLink> & { href: string }): ReactNode {
  const target = keepingLabel(href, usePathname(), useSearchParams().get('label'));
  return (
    <NextLink prefetch={false} href={target} {...props}>
      {children}
      <Progress />
    </NextLink>
  );
}
