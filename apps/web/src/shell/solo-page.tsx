import type { ReactNode } from 'react';
import { Card } from '@/ui/card.tsx';
import { Logo } from './logo.tsx';

/** The frame of a page that needs no session. */
export function SoloPage({ children }: { children: ReactNode }): ReactNode {
  return (
    <main className="mx-auto flex max-w-md flex-col items-center gap-6 px-4 pt-[14vh] pb-8">
      <Logo />
      <Card className="flex w-full flex-col gap-5 p-6 shadow-xs sm:p-8">{children}</Card>
    </main>
  );
}
