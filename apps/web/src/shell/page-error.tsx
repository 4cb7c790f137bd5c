'use client';

import type { ReactNode } from 'react';
import { Button } from '@/ui/button.tsx';
import { ErrorState } from '@/ui/states.tsx';

export interface PageErrorProps {
  error: Error & { digest?: string };
}

export function PageError({ error }: PageErrorProps): ReactNode {
  return (
    <ErrorState
      title="This page could not be loaded"
      action={<Button onClick={() => location.reload()}>Try again</Button>}
    >
      {error.digest ? `The server's log gives the cause under the digest ${error.digest}.` : error.message}
    </ErrorState>
  );
}
