import { Server } from 'lucide-react';
import type { ReactNode } from 'react';
import { Card } from '@/ui/card.tsx';
import { Command } from '@/ui/command.tsx';
import { EmptyState } from '@/ui/states.tsx';

const STEPS = [
  ['On this server, make an enrolment token', 'hierwatch-server token create --role enrol'],
  ["On the host, enrol with this server's URL and the token", 'hierwatch-agent enrol --server URL --token TOKEN'],
  ['Scan the host and send its report', 'hierwatch-agent report'],
] as const;

export function NoHosts(): ReactNode {
  const steps = (
    <ol className="list-inside list-decimal space-y-4 text-left">
      {STEPS.map(([step, command]) => (
        <li key={command}>
          {step}
          <div className="mt-1.5">
            <Command text={command} />
          </div>
        </li>
      ))}
    </ol>
  );
  return (
    <Card>
      <EmptyState icon={Server} tone="accent" title="No hosts yet" action={steps}>
        Add the first one with three commands, then reload this page.
      </EmptyState>
    </Card>
  );
}
