import AxeBuilder from '@axe-core/playwright';
import { expect, type Page } from '@playwright/test';

export async function expectAccessible(page: Page) {
  // After a link is followed, Next streams the new page's title apart from its content.
  await expect(page).toHaveTitle(/\S/);
  // Legacy mode only saves opening a second page, which serves cross-origin frames; there are none.
  const axe = new AxeBuilder({ page }).setLegacyMode().options({ resultTypes: ['violations'] });
  const { violations } = await axe.analyze();
  const serious = violations.filter(({ impact }) => impact === 'serious' || impact === 'critical');
  expect(serious.map(({ id, nodes }) => ({ id, nodes: nodes.map(({ html }) => html.slice(0, 200)) }))).toEqual([]);
}

export async function expectNoSidewaysScroll(page: Page) {
  const overflow = await page.evaluate(() => document.documentElement.scrollWidth - innerWidth);
  expect(overflow).toBeLessThanOrEqual(0);
}

/** Accessible, and no wider than the window: in light on a desktop, then in dark on a phone. */
export async function expectPresentable(page: Page) {
  const desktop = page.viewportSize();
  await expectNoSidewaysScroll(page);
  await expectAccessible(page);

  await page.setViewportSize({ width: 360, height: 740 });
  await page.emulateMedia({ colorScheme: 'dark' });
  // Colours in transition would be judged for their contrast.
  await page.waitForFunction(() =>
    document
      .getAnimations()
      .every((animation) => !(animation instanceof CSSTransition) || animation.playState !== 'running'),
  );
  await expectNoSidewaysScroll(page);
  await expectAccessible(page);

  await page.setViewportSize(desktop);
  await page.emulateMedia({ colorScheme: 'light' });
}
