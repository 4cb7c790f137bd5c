import type { ReactNode } from 'react';
import { readSession } from '@/api/server.ts';
import { chosenTheme } from '@/shell/chosen-theme.ts';
import { Shell } from '@/shell/shell.tsx';

export default async function SignedInLayout({ children }: { children: ReactNode }): Promise<ReactNode> {
  const { user } = await readSession();
  return (
    <Shell user={user} theme={await chosenTheme()}>
      {children}
    </Shell>
  );
}
