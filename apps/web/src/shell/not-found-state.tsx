import { MapPinOff } from 'lucide-react';
import type { ReactNode } from 'react';
import { HOME_PATH } from '@/lib/return-path.ts';
import { buttonClass } from '@/ui/button.tsx';
import { Link } from '@/ui/link.tsx';
import { EmptyState } from '@/ui/states.tsx';

export function NotFoundState(): ReactNode {
  const home = (
    <Link href={HOME_PATH} className={buttonClass()}>
      Go to the hosts
    </Link>
  );
  return (
    <EmptyState icon={MapPinOff} title="Page not found" action={home}>
      The address is mistyped, or what it led to is gone.
    </EmptyState>
  );
}
