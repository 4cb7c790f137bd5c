function format(timestamp: string, timeZone: string, options: Intl.DateTimeFormatOptions): string {
  return new Date(timestamp).toLocaleString('en-GB', { day: 'numeric', month: 'short', timeZone, ...options });
}

export function dayIn(timestamp: string, timeZone: string): string {
  return format(timestamp, timeZone, {});
}

export function dateIn(timestamp: string, timeZone: string): string {
  return format(timestamp, timeZone, { year: 'numeric' });
}

export function momentIn(timestamp: string, timeZone: string): string {
  return format(timestamp, timeZone, { year: 'numeric', hour: '2-digit', minute: '2-digit' });
}

export function periodOf({ from, to, timeZone }: { from: string; to: string; timeZone: string }): string {
  return `${dateIn(from, timeZone)} to ${dateIn(to, timeZone)}`;
}
