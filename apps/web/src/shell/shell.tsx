import type { User } from '@hierwatch/contracts';
import { describeLimit } from '@hierwatch/contracts';
import type { ReactNode } from 'react';
import { LimitProvider } from '@/auth/limit.tsx';
import { SignOutButton } from '@/auth/sign-out-button.tsx';
import { HOME_PATH } from '@/lib/return-path.ts';
import { Link } from '@/ui/link.tsx';
import { SavedMessage } from '@/ui/saved.tsx';
import { Logo } from './logo.tsx';
import { Navigation } from './navigation.tsx';
import type { Theme } from './theme.ts';
import { ThemeSwitch } from './theme-switch.tsx';

/** A sidebar beside the page; on a narrow screen, a bar above it. */
export function Shell({ user, theme, children }: { user: User; theme: Theme; children: ReactNode }): ReactNode {
  return (
    <div className="lg:pl-52">
      <a
        href="#content"
        className="fixed top-2 left-2 z-50 not-focus:-translate-y-16 rounded-md bg-accent px-3 py-2 text-on-accent"
      >
        Skip to content
      </a>
      <header className="flex gap-2 bg-surface p-3 max-lg:flex-wrap max-lg:items-center max-lg:justify-between max-lg:border-b max-lg:pb-2 lg:fixed lg:inset-y-0 lg:left-0 lg:z-10 lg:w-52 lg:flex-col lg:gap-4 lg:border-r">
        <Link href={HOME_PATH} className="rounded-md px-1.5 lg:mt-3.5">
          <Logo />
        </Link>
        <Navigation isAdmin={user.role === 'admin'} />
        {user.labels.length > 0 && (
          <p className="verbatim px-2.5 text-muted text-xs max-lg:order-last">
            You see only hosts with {describeLimit(user.labels)}.
          </p>
        )}
        <div className="flex items-center gap-1 lg:border-t lg:pt-3 lg:pl-2.5">
          <p className="mr-auto min-w-0 truncate font-medium max-lg:hidden">{user.username}</p>
          <ThemeSwitch initial={theme} />
          <SignOutButton />
        </div>
      </header>
      <main
        id="content"
        tabIndex={-1}
        className="outline-none mx-auto flex max-w-7xl flex-col gap-4 p-4 sm:px-8 sm:py-6"
      >
        <LimitProvider labels={user.labels}>{children}</LimitProvider>
      </main>
      <SavedMessage />
    </div>
  );
}
