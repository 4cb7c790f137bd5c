import { chromiumLaunchOptions } from './chromium.ts';

/** The packaged Chromium unpacks itself on first use. Left to the workers, one would start it half written. */
export default async function unpackChromium() {
  await chromiumLaunchOptions();
}
