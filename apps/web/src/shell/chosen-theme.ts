import { cookies } from 'next/headers';
import { THEME_COOKIE, THEMES, type Theme } from './theme.ts';

/** The choice is a cookie, so the first paint already has the right colours. */
export async function chosenTheme(): Promise<Theme> {
  const saved = (await cookies()).get(THEME_COOKIE)?.value;
  return THEMES.find((theme) => theme === saved) ?? 'system';
}
