import { CONTROLS_ROUTE, type ControlList, type HostDetail } from '@hierwatch/contracts';
import type { ReactNode } from 'react';
import { read } from '@/api/server.ts';
import { Card, CardHeader } from '@/ui/card.tsx';
import { benchmarkTitle, ControlTable, controlsOf } from './control-table.tsx';

export async function HostControls({ host, at }: { host: HostDetail; at: string | null }): Promise<ReactNode> {
  const scope = { host: host.id, at };
  const { benchmarks, items, caveat } = await read<ControlList>(CONTROLS_ROUTE, scope);
  if (benchmarks.length === 0) return <p className="text-muted">This host has no result for any benchmark.</p>;
  return benchmarks.map((benchmark) => {
    const title = benchmarkTitle(benchmark);
    return (
      <Card key={title}>
        <CardHeader title={title}>{caveat}</CardHeader>
        <ControlTable label={title} controls={controlsOf(benchmark, items)} scope={scope} />
      </Card>
    );
  });
}
