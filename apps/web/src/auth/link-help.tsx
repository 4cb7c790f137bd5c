import type { ReactNode } from 'react';
import { Command } from '@/ui/command.tsx';

export function LinkHelp({ lead }: { lead: string }): ReactNode {
  return (
    <div className="space-y-2">
      <p className="text-muted">{lead} Run this on the server for a one-time link:</p>
      <Command text="hierwatch-server sign-in-link" />
    </div>
  );
}
