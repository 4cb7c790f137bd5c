import type { ReactNode } from 'react';
import { NotFoundState } from '@/shell/not-found-state.tsx';
import { SoloPage } from '@/shell/solo-page.tsx';

export default function NotFound(): ReactNode {
  return (
    <SoloPage>
      <NotFoundState />
    </SoloPage>
  );
}
