import type { Face } from './fonts.ts';

/** A4, in points. `top` and `bottom` bound the text between the running head and foot. */
export const PAGE = { left: 48, width: 499, top: 58, bottom: 786, head: 30, foot: 804 } as const;

export const COLOURS = {
  ink: '#1b2330',
  muted: '#566070',
  rule: '#d5dae1',
  band: '#eff2f6',
  accent: '#1f4e8c',
  good: '#1c7043',
  bad: '#b3261e',
  warning: '#8f5a00',
} as const;

export interface Style {
  face: Face;
  size: number;
  colour: string;
}

export const STYLES = {
  title: { face: 'bold', size: 21, colour: COLOURS.ink },
  section: { face: 'bold', size: 14, colour: COLOURS.accent },
  heading: { face: 'bold', size: 10, colour: COLOURS.ink },
  lead: { face: 'regular', size: 11, colour: COLOURS.ink },
  body: { face: 'regular', size: 9, colour: COLOURS.ink },
  cell: { face: 'regular', size: 8, colour: COLOURS.ink },
  strong: { face: 'bold', size: 8, colour: COLOURS.ink },
  column: { face: 'bold', size: 7.5, colour: COLOURS.muted },
  note: { face: 'regular', size: 7.5, colour: COLOURS.muted },
  code: { face: 'mono', size: 7.5, colour: COLOURS.ink },
} as const satisfies Record<string, Style>;

export function lineHeight({ size }: Style): number {
  return size * 1.36;
}
