import { readFile } from 'node:fs/promises';
import type { Page } from '@playwright/test';

/** Clicks a list's export link, and returns the file that the browser saved. */
export async function download(page: Page, format: 'CSV' | 'JSON') {
  const started = page.waitForEvent('download');
  await page.getByRole('link', { name: `Export as ${format}` }).click();
  return readFile(await (await started).path(), 'utf8');
}
