import { INSTANCE_ROUTE, type Instance } from '@hierwatch/contracts';
import type { ReactNode } from 'react';
import { read, readSession } from '@/api/server.ts';
import { chosenTheme } from '@/shell/chosen-theme.ts';
import { Shell } from '@/shell/shell.tsx';
import { Notice } from '@/ui/notice.tsx';

export default async function SignedInLayout({ children }: { children: ReactNode }): Promise<ReactNode> {
  const { user } = await readSession();
  const { demo } = await read<Instance>(INSTANCE_ROUTE);
  return (
    <Shell user={user} theme={await chosenTheme()}>
      {demo && (
        <Notice tone="accent">This is demo data: real scans of generated roots. None of these hosts exists.</Notice>
      )}
      {children}
    </Shell>
  );
}
