import type { Metadata } from 'next';
import { NuqsAdapter } from 'nuqs/adapters/next/app';
import type { ReactNode } from 'react';
import { chosenTheme } from '@/shell/chosen-theme.ts';
import { ClockProvider } from '@/ui/time.tsx';
import './globals.css';

export const metadata: Metadata = { title: { default: 'Hierwatch', template: '%s · Hierwatch' }, robots: 'noindex' };

// Each response carries its own script nonce, so no page can be made ahead of time.
export const dynamic = 'force-dynamic';

export default async function RootLayout({ children }: { children: ReactNode }): Promise<ReactNode> {
  return (
    <html lang="en" data-theme={await chosenTheme()}>
      <body>
        <NuqsAdapter>
          <ClockProvider serverNow={Date.now()}>{children}</ClockProvider>
        </NuqsAdapter>
      </body>
    </html>
  );
}
