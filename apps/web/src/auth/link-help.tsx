import type { ReactNode } from 'react';
import { Command } from '@/ui/command.tsx';

export function LinkHelp({ lead }: { lead: string }): ReactNode {
  return (
    <div className="space-y-2">
      <p className="text-muted">{lead} Ask an admin for a one-time link, or run this on the server:</p>
      <Command text="hierwatch-server sign-in-link" />
    </div>
  );
}
