'use client';
import type { ReactNode } from 'react';
import { createContext, useContext } from 'react';

const Context = createContext<string[]>([]);

export function LimitProvider({ labels, children }: { labels: string[]; children: ReactNode }): ReactNode {
  return <Context value={labels}>{children}</Context>;
}

/** The labels that the signed-in user is limited to. Empty for the whole fleet. */
export function useLimit(): string[] {
  return useContext(Context);
}
