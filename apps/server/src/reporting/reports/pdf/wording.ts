import type { HostReference, HostState, Severity, SeverityCounts } from '@hierwatch/contracts';
import { counted } from '../../../platform/counted.ts';
import type { Text } from './sheet.ts';
import { COLOURS, STYLES } from './theme.ts';

export const NO_VALUE = '–';
const MONTHS = ['Jan', 'Feb', 'Mar', 'Apr', 'May', 'Jun', 'Jul', 'Aug', 'Sep', 'Oct', 'Nov', 'Dec'];
const SEVERITY_COLOURS = { high: COLOURS.bad, medium: COLOURS.warning, low: COLOURS.muted };
const STATE_COLOURS = {
  compliant: COLOURS.good,
  'non-compliant': COLOURS.bad,
  incomplete: COLOURS.warning,
  silent: COLOURS.muted,
};

export function number(value: number | null): string {
  return value === null ? NO_VALUE : value.toLocaleString('en-US');
}

export function change(now: number | null, before: number | null): string {
  if (now === null || before === null) return NO_VALUE;
  if (now === before) return '0';
  return `${now > before ? '+' : '−'}${number(Math.abs(now - before))}`;
}

export function total({ high, medium, low }: SeverityCounts): number {
  return high + medium + low;
}

export function duration(hours: number): string {
  if (hours < 1) return counted(Math.round(hours * 60), 'minute');
  return hours < 48 ? counted(Math.round(hours * 10) / 10, 'hour') : counted(Math.round(hours / 2.4) / 10, 'day');
}

function colouredWord(word: string, colour: string): Text {
  return { text: word.charAt(0).toUpperCase() + word.slice(1), style: { ...STYLES.strong, colour } };
}

export function severityText(severity: Severity): Text {
  return colouredWord(severity, SEVERITY_COLOURS[severity]);
}

export function stateText(state: HostState): Text {
  return colouredWord(state, STATE_COLOURS[state]);
}

export function code(text: string, maxLines = 6): Text {
  return { text, style: STYLES.code, maxLines };
}

export function note(text: string, maxLines = 6): Text {
  return { text, style: STYLES.note, maxLines };
}

export function plain(text: string, maxLines = 6): Text {
  return { text, style: STYLES.cell, maxLines };
}

/** A count in a table: faint if it is 0, and otherwise red if it is bad. */
export function figure(value: number, isBad = false): Text {
  if (value > 0 && isBad) return { text: number(value), style: { ...STYLES.strong, colour: COLOURS.bad } };
  return { text: number(value), style: { ...STYLES.cell, colour: value === 0 ? COLOURS.muted : COLOURS.ink } };
}

export function hostNames(examples: HostReference[], total = examples.length): string {
  const names = examples.map(({ name }) => name).join(', ');
  return total > examples.length ? `${names} and ${number(total - examples.length)} more` : names;
}

/** Joins the lines of what a person typed. */
export function prose(text: string): string {
  return text.replace(/[\t\r\n]+/g, ' ');
}

export interface Dates {
  dayAndMonth(timestamp: string): string;
  day(timestamp: string): string;
  moment(timestamp: string): string;
}

export function datesIn(timeZone: string): Dates {
  const format = new Intl.DateTimeFormat('en-US', {
    timeZone,
    year: 'numeric',
    month: 'numeric',
    day: 'numeric',
    hour: '2-digit',
    minute: '2-digit',
    hourCycle: 'h23',
  });
  const words = (timestamp: string): string[] => {
    const parts = Object.fromEntries(format.formatToParts(new Date(timestamp)).map(({ type, value }) => [type, value]));
    return [`${parts.day} ${MONTHS[Number(parts.month) - 1]}`, `${parts.year}`, `${parts.hour}:${parts.minute}`];
  };
  return {
    dayAndMonth: (timestamp: string): string => words(timestamp).slice(0, 1).join(' '),
    day: (timestamp: string): string => words(timestamp).slice(0, 2).join(' '),
    moment: (timestamp: string): string => words(timestamp).join(' '),
  };
}

export function sentences(...given: (string | undefined)[]): string {
  return given.filter(Boolean).join(' ');
}
