import type { ReactNode } from 'react';

export function Logo(): ReactNode {
  return (
    <span className="flex items-center gap-2 font-semibold text-base tracking-tight">
      <svg aria-hidden="true" viewBox="0 0 24 24" className="size-6 fill-on-accent">
        <rect width="24" height="24" rx="6" className="fill-accent" />
        <path
          d="M7.5 6v11H12M7.5 11H12"
          strokeWidth="1.8"
          strokeLinecap="round"
          strokeLinejoin="round"
          className="fill-none stroke-on-accent"
        />
        <circle cx="16" cy="11" r="2" />
        <circle cx="16" cy="17" r="2" />
      </svg>
      Hierwatch
    </span>
  );
}
