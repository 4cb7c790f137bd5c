'use client';

import clsx from 'clsx';
import {
  BookOpen,
  FileText,
  Gauge,
  ListChecks,
  ScrollText,
  Server,
  Settings,
  ShieldCheck,
  TriangleAlert,
  UserRound,
} from 'lucide-react';
import { usePathname, useSearchParams } from 'next/navigation';
import type { ReactNode } from 'react';
import { href as withQuery } from '@/lib/href.ts';
import { Link } from '@/ui/link.tsx';
import { ScrollingNav } from '@/ui/scrolling-nav.tsx';

const SECTIONS = [
  { href: '/overview', label: 'Overview', icon: Gauge },
  { href: '/hosts', label: 'Hosts', icon: Server },
  { href: '/findings', label: 'Findings', icon: TriangleAlert },
  { href: '/rules', label: 'Rules', icon: BookOpen },
  { href: '/controls', label: 'Controls', icon: ListChecks },
  { href: '/policies', label: 'Policies', icon: ScrollText },
  { href: '/waivers', label: 'Waivers', icon: ShieldCheck },
  { href: '/reports', label: 'Reports', icon: FileText },
  { href: '/admin', label: 'Administration', icon: Settings, forAdmins: true },
  { href: '/account', label: 'Account', icon: UserRound },
];

export function Navigation({ isAdmin }: { isAdmin: boolean }): ReactNode {
  const pathname = usePathname();
  const filter = { label: useSearchParams().get('label') };
  return (
    <ScrollingNav
      aria-label="Sections"
      className="flex gap-0.5 overflow-auto max-lg:order-last max-lg:w-full lg:flex-1 lg:flex-col"
    >
      {SECTIONS.filter(({ forAdmins }) => isAdmin || !forAdmins).map(({ href, label, icon: Icon }) => {
        const current = pathname === href || pathname.startsWith(`${href}/`);
        return (
          <Link
            key={href}
            href={withQuery(href, filter)}
            aria-current={current ? 'page' : undefined}
            className={clsx(
              'flex h-8 shrink-0 items-center gap-2.5 rounded-md px-2.5 font-medium -outline-offset-2',
              current ? 'bg-accent-soft text-accent' : 'text-muted hover:bg-sunken hover:text-ink',
            )}
          >
            <Icon aria-hidden className="size-4" />
            {label}
          </Link>
        );
      })}
    </ScrollingNav>
  );
}
