'use client';

import type { HostReference } from '@hierwatch/contracts';
import type { ReactNode } from 'react';
import { Dialog } from '@/ui/dialog.tsx';
import { WaiverForm } from './waiver-form.tsx';

interface Props {
  rule: string;
  /** A finding's path, never a pattern. */
  path: string;
  /** Without one, the scope starts as the page's label, if there is one. */
  host?: HostReference | undefined;
}

/** For operators only. */
export function WaiveButton({ rule, path, host }: Props): ReactNode {
  return (
    <Dialog label="Waive…" button={{ size: 'small' }} title={`Waive ${rule}`} wide>
      {(close) => <WaiverForm rule={rule} path={path.replaceAll('*', '\\x2a')} host={host} close={close} />}
    </Dialog>
  );
}

export function NewWaiverButton({ rules }: { rules: string[] }): ReactNode {
  return (
    <Dialog label="New waiver…" button={{ variant: 'primary', className: 'ml-auto' }} title="New waiver" wide>
      {(close) => <WaiverForm rule={rules[0] ?? ''} rules={rules} path="" close={close} />}
    </Dialog>
  );
}
