import { HOSTS_ROUTE } from '@hierwatch/contracts';
import { FileTerminal } from 'lucide-react';
import type { ReactNode } from 'react';
import { href } from '@/lib/href.ts';
import { buttonClass } from '@/ui/button.tsx';

export function FixScriptLink({ hostId, rule }: { hostId: string; rule?: string }): ReactNode {
  return (
    <a
      download
      href={href(`${HOSTS_ROUTE}/${hostId}/fix-script`, { rule })}
      title="A bash script to review, and then run on the host. It leaves waived findings alone."
      className={rule ? `${buttonClass({ variant: 'quiet', size: 'small' })} ml-auto` : buttonClass({ size: 'small' })}
    >
      <FileTerminal aria-hidden /> {rule ? 'Fix script for this rule' : 'Download fix script'}
    </a>
  );
}
