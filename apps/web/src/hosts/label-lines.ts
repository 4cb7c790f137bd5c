/** Reads one NAME=VALUE from each line that is not blank. The API judges the names and values. */
export function parseLabelLines(text: string): { labels: Record<string, string> } | { fault: string } {
  const labels = new Map<string, string>();
  for (const [index, line] of text.split(/\r\n?|\n/).entries()) {
    if (line.trim() === '') continue;
    const equals = line.indexOf('=');
    if (equals === -1) return { fault: `Line ${index + 1} must be NAME=VALUE.` };
    const name = line.slice(0, equals).trim();
    if (labels.has(name)) return { fault: `Line ${index + 1} gives “${name}” a second value.` };
    labels.set(name, line.slice(equals + 1).trim());
  }
  return { labels: Object.fromEntries(labels) };
}

export function labelPairs(labels: Record<string, string>): string[] {
  return Object.entries(labels).map(([name, value]) => `${name}=${value}`);
}
