// An explanation as a person reads it. Its strings are already escaped, so none can steer the terminal.
import type { Explanation } from '@hierwatch/audit';
import { type Finding, formatSize } from '@hierwatch/contracts';
import { type Colours, SEVERITY_COLOUR } from './colours.ts';

const LABEL_WIDTH = 12;
const MAX_WIDTH = 120;

interface Style {
  colours: Colours;
  /** Breaks prose at spaces to fit the terminal. Commands and tmpfiles.d lines stay whole, for copying. */
  wrap(text: string, indent?: string): string[];
}

function wrapped(text: string, width: number): string[] {
  const [first = '', ...words] = text.split(' ');
  const lines = [first];
  for (const word of words) {
    const longer = `${lines.at(-1)} ${word}`;
    if (longer.length <= width) lines[lines.length - 1] = longer;
    else lines.push(word);
  }
  return lines;
}

function minute(time: string): string {
  return `${time.slice(0, 10)} ${time.slice(11, 16)} UTC`;
}

function placeLines({ place, path }: Explanation, { colours, wrap }: Style): string[] {
  const references = place.references.length > 0 ? wrap(place.references.join('; ')) : [];
  return [
    ...wrap(place.path === path ? place.purpose : `In ${place.path}: ${place.purpose}`),
    ...references.map((line) => colours.dim(line)),
  ];
}

function nodeLines({ node, exists, filesystem }: Explanation, { colours }: Style): string[] {
  if (!node) return [exists === false ? 'Does not exist.' : 'Not seen.'];
  const kind = node.type.replace('-', ' ') + (node.device ? ` ${node.device}` : '');
  const parts = [
    ...(node.type === 'symlink' ? [`symlink to ${node.target ?? '?'}`] : [kind, node.mode]),
    `${node.user}:${node.group}`,
    ...(node.type === 'file' ? [formatSize(node.size)] : []),
    ...(filesystem ? [`on ${filesystem.type} at ${filesystem.mountPoint}`] : []),
  ];
  const { modified, accessed, changed, born } = node;
  const namesByTime = new Map<string, string[]>();
  for (const [name, time] of Object.entries({ born, modified, changed, accessed })) {
    if (time) namesByTime.set(minute(time), [...(namesByTime.get(minute(time)) ?? []), name]);
  }
  return [parts.join(', '), ...Array.from(namesByTime, ([time, names]) => colours.dim(`${time}  ${names.join(', ')}`))];
}

function tmpfilesLines({ lines }: Explanation, { colours, wrap }: Style): string[] {
  if (lines.length === 0) return ['No line governs it.'];
  return lines.flatMap(({ text, file, line, effect }) => [
    `${colours.bold(text)}  ${colours.dim(`${file}:${line}`)}`,
    ...wrap(effect, '  '),
  ]);
}

function findingLines(finding: Finding, { colours, wrap }: Style): string[] {
  const { rule, severity, message, observed, expected, source, fix } = finding;
  const row = (label: string, value: string | undefined): string[] =>
    value
      ? wrap(value, ' '.repeat(12)).map((line, index) =>
          index === 0 ? `  ${colours.dim(label.padEnd(9))} ${line.slice(12)}` : line,
        )
      : [];
  return [
    `${colours.bold(colours[SEVERITY_COLOUR[severity]](severity.toUpperCase()))} ${colours.bold(rule)}`,
    ...wrap(message, '  '),
    ...row('observed', observed),
    ...row('expected', expected),
    ...row('line', source && `${source.file}:${source.line}`),
    ...row('fix', fix?.advice),
    ...(fix?.command ? [`  ${colours.dim('command'.padEnd(9))} ${colours.green(fix.command)}`] : []),
  ];
}

function verdictLines({ findings, complete, skipped }: Explanation, style: Style): string[] {
  if (findings.length > 0) return findings.flatMap((finding) => findingLines(finding, style));
  if (skipped.length > 0) return ['Not judged: scans skip this place.'];
  return [complete ? style.colours.green('None.') : 'None in what could be seen.'];
}

/** Without `columns`, as in a pipe, no line is broken. */
export function formatExplanation(explanation: Explanation, colours: Colours, columns?: number): string {
  const { path, requested, root, exists, cleanup, exempted, gaps, skipped } = explanation;
  const width = (columns ? Math.min(columns, MAX_WIDTH) : Number.POSITIVE_INFINITY) - LABEL_WIDTH;
  const wrap = (text: string, indent = ''): string[] => wrapped(text, width - indent.length).map((row) => indent + row);
  const style = { colours, wrap };
  const places = (list: typeof skipped): string[] => list.flatMap((place) => wrap(`${place.path}: ${place.message}`));

  const sections = {
    Purpose: placeLines(explanation, style),
    Inode: nodeLines(explanation, style),
    Package: explanation.package ? [explanation.package] : exists && explanation.package === null ? ['None.'] : [],
    'tmpfiles.d': tmpfilesLines(explanation, style),
    Cleanup: [cleanup.message, ...cleanup.notes].flatMap((sentence) => wrap(sentence)),
    Findings: verdictLines(explanation, style),
    Exempted: exempted.flatMap(({ rule, reason }) => wrap(`${rule}: ${reason}`)),
    Skipped: places(skipped),
    'Not seen': places(gaps).map((line) => colours.magenta(line)),
  };
  const asides = [...(requested === path ? [] : [`reached as ${requested}`]), ...(root === '/' ? [] : [`in ${root}`])];
  return [
    colours.bold(path) + (asides.length > 0 ? colours.dim(`  (${asides.join(', ')})`) : ''),
    '',
    ...Object.entries(sections).flatMap(([label, lines]) =>
      lines.map(
        (line, index) => (index === 0 ? colours.cyan(label.padEnd(LABEL_WIDTH)) : ' '.repeat(LABEL_WIDTH)) + line,
      ),
    ),
    '',
  ].join('\n');
}
