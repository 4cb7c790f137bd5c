'use client';

import { createContext, type ReactNode, useContext, useEffect, useState } from 'react';
import { formatAbsolute, formatRelative } from '@/lib/format.ts';

const TICK_MS = 20_000;
const Clock = createContext(0);

/** Runs on from the server's time, so hydration sees the same text and a wrong browser clock does no harm. */
export function ClockProvider({ serverNow, children }: { serverNow: number; children: ReactNode }): ReactNode {
  const [now, setNow] = useState(serverNow);
  useEffect(() => {
    const offset = serverNow - Date.now();
    const timer = setInterval(() => setNow(Date.now() + offset), TICK_MS);
    return () => clearInterval(timer);
  }, [serverNow]);
  return <Clock value={now}>{children}</Clock>;
}

/** How long ago, with the exact time on hover. */
export function Time({ value }: { value: string | null | undefined }): ReactNode {
  const now = useContext(Clock);
  if (!value) return <span className="text-muted">Never</span>;
  const time = Date.parse(value);
  return (
    <time dateTime={value} title={formatAbsolute(time)} className="whitespace-nowrap">
      {formatRelative(time, now)}
    </time>
  );
}
