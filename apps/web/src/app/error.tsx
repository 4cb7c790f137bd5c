'use client';

import type { ReactNode } from 'react';
import { PageError, type PageErrorProps } from '@/shell/page-error.tsx';
import { SoloPage } from '@/shell/solo-page.tsx';

export default function RootError({ error }: PageErrorProps): ReactNode {
  return (
    <SoloPage>
      <PageError error={error} />
    </SoloPage>
  );
}
