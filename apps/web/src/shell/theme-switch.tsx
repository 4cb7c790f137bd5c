'use client';

import { Monitor, Moon, Sun } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { Button } from '@/ui/button.tsx';
import { THEME_COOKIE, THEMES, type Theme } from './theme.ts';

const ICONS = { system: Monitor, light: Sun, dark: Moon };
const YEAR_SECONDS = 365 * 24 * 3600;

export function ThemeSwitch({ initial }: { initial: Theme }): ReactNode {
  const [theme, setTheme] = useState(initial);
  const next = THEMES[THEMES.indexOf(theme) + 1] ?? THEMES[0];
  const label = `Theme: ${theme}. Switch to ${next}`;
  const Icon = ICONS[theme];

  function advance(): void {
    setTheme(next);
    document.documentElement.dataset.theme = next;
    // biome-ignore lint/suspicious/noDocumentCookie: the Cookie Store API is missing over plain HTTP
    document.cookie = `${THEME_COOKIE}=${next}; Path=/; Max-Age=${YEAR_SECONDS}; SameSite=Lax`;
  }

  return (
    <Button variant="quiet" size="icon" aria-label={label} title={label} onClick={advance}>
      <Icon aria-hidden />
    </Button>
  );
}
