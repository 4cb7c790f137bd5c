import picocolors from 'picocolors';

export type Colours = ReturnType<typeof picocolors.createColors>;

export const SEVERITY_COLOUR = { high: 'red', medium: 'yellow', low: 'cyan' } as const;

/** Colour on a terminal, as NO_COLOR and FORCE_COLOR allow. The library's own default would also colour CI logs. */
export function terminalColours(): Colours {
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
  const wanted = FORCE_COLOR ? FORCE_COLOR !== '0' : process.stdout.isTTY === true && TERM !== 'dumb';
  return picocolors.createColors(wanted && !NO_COLOR);
}
