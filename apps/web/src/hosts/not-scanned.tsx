import { Hourglass } from 'lucide-react';
import type { ReactNode } from 'react';
import { Card } from '@/ui/card.tsx';
import { Command } from '@/ui/command.tsx';
import { EmptyState } from '@/ui/states.tsx';

export function NotScanned(): ReactNode {
  return (
    <Card>
      <EmptyState icon={Hourglass} title="Not scanned yet" action={<Command text="hierwatch-agent report" />}>
        This host has enrolled but sent no report. To scan it now, run this there:
      </EmptyState>
    </Card>
  );
}
