import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

export const FONT_FILES = {
  regular: 'DejaVuSansCondensed.ttf',
  bold: 'DejaVuSansCondensed-Bold.ttf',
  mono: 'DejaVuSansMono.ttf',
} as const;
export type Face = keyof typeof FONT_FILES;

export function fontPackageDirectory(): string {
  return dirname(createRequire(import.meta.url).resolve('dejavu-fonts-ttf/package.json'));
}

/** The build puts the fonts beside the bundle. Run from source, they are in their package. */
export function fontPath(face: Face): string {
  const bundled = join(import.meta.dirname, 'fonts', FONT_FILES[face]);
  return existsSync(bundled) ? bundled : join(fontPackageDirectory(), 'ttf', FONT_FILES[face]);
}
