'use client';

import type { ComponentProps, ReactNode } from 'react';
import { useEffect, useRef } from 'react';

/** A row of links that may be wider than a phone. It keeps the current one in view. */
export function ScrollingNav(props: ComponentProps<'nav'>): ReactNode {
  const nav = useRef<HTMLElement>(null);
  useEffect(() => {
    const box = nav.current?.getBoundingClientRect();
    const current = nav.current?.querySelector('[aria-current]')?.getBoundingClientRect();
    if (!box || !current || (current.left >= box.left && current.right <= box.right)) return;
    nav.current?.scrollBy({ left: current.left - box.left - (box.width - current.width) / 2 });
  });
  return <nav ref={nav} {...props} />;
}
