import type { HierarchyPlace } from '@hierwatch/contracts';
import clsx from 'clsx';
import { ChevronRight } from 'lucide-react';
import type { ReactNode } from 'react';
import { countOf, formatNumber } from '@/lib/format.ts';
import { href } from '@/lib/href.ts';
import { Badge, type Tone } from '@/ui/badge.tsx';
import { Link } from '@/ui/link.tsx';
import { LongText } from '@/ui/path-text.tsx';

// By depth. Past the last, rows move in no further, so that names keep their room.
const INDENTS = [
  'pl-2',
  'pl-2',
  'pl-4 md:pl-7',
  'pl-6 md:pl-12',
  'pl-8 md:pl-17',
  'pl-10 md:pl-22',
  'pl-12 md:pl-27',
  'pl-14 md:pl-32',
];
const LONG_NAME = 80;

export function indent(depth: number): string {
  return INDENTS[Math.min(depth, INDENTS.length - 1)] ?? '';
}

interface Props {
  hostId: string;
  place: HierarchyPlace;
  name: string;
  depth: number;
  isOpen?: boolean;
  onToggle?: () => void;
}

function shorten(name: string): string {
  const characters = Array.from(name);
  if (characters.length <= LONG_NAME) return name;
  return `${characters.slice(0, LONG_NAME / 2).join('')}…${characters.slice(-LONG_NAME / 2).join('')}`;
}

function BadgeLink({ to, tone, children }: { to: string; tone: Tone; children: string }): ReactNode {
  return (
    <Link href={to} className="flex rounded-md py-0.5 hover:underline">
      <Badge tone={tone}>{children}</Badge>
    </Link>
  );
}

const TONES = [
  ['high', 'danger'],
  ['medium', 'warning'],
  ['low', 'neutral'],
] as const;

export function PlaceRow({ hostId, place, name, depth, isOpen, onToggle }: Props): ReactNode {
  const { findings, gaps, skipped, marks, purpose } = place;
  const page = `/hosts/${hostId}`;
  const coverage = href(page, { tab: 'coverage' });
  const isQuiet = findings.high + findings.medium + findings.low + gaps === 0;
  const label = (
    <span title={place.path} className={clsx('verbatim min-w-0 font-mono text-code', !isQuiet && 'font-semibold')}>
      {shorten(name)}
    </span>
  );
  return (
    <div className="grid min-h-9 grid-cols-[minmax(0,1fr)_auto] items-center gap-x-4 py-1 pr-4 hover:bg-canvas md:grid-cols-[minmax(0,2fr)_minmax(0,3fr)_16rem]">
      <div className={clsx('flex min-w-0', indent(depth))}>
        {onToggle ? (
          <button
            type="button"
            aria-expanded={isOpen}
            onClick={onToggle}
            className="flex min-h-7 min-w-0 flex-1 cursor-pointer items-center gap-1 rounded text-left"
          >
            <ChevronRight
              aria-hidden
              className={clsx('size-4 shrink-0 text-muted transition-transform', isOpen && 'rotate-90')}
            />
            {label}
          </button>
        ) : (
          <span className={clsx('flex min-w-0', depth > 0 ? 'pl-5' : 'pl-2')}>{label}</span>
        )}
      </div>
      <div className="min-w-0 text-muted text-xs max-md:order-last max-md:col-span-full max-md:pl-7">
        {purpose}
        {marks.slice(0, 3).map(({ kind, message, rules }) => (
          <LongText
            key={`${kind} ${message}`}
            text={`${kind === 'gap' ? 'Not seen' : 'Skipped'}${rules ? ` by ${countOf(rules.length, 'rule')}` : ''}: ${message}`}
            className={clsx('block', kind === 'gap' ? 'text-warning' : 'text-ink')}
          />
        ))}
      </div>
      <div className="flex flex-wrap justify-end gap-x-1 max-md:max-w-40">
        {TONES.filter(([severity]) => findings[severity] > 0).map(([severity, tone]) => (
          <BadgeLink key={severity} tone={tone} to={href(page, { severity, under: depth > 0 ? place.branch : null })}>
            {`${formatNumber(findings[severity])} ${severity}`}
          </BadgeLink>
        ))}
        {gaps > 0 && (
          <BadgeLink tone="accent" to={coverage}>
            {countOf(gaps, 'gap')}
          </BadgeLink>
        )}
        {skipped > 0 && <BadgeLink tone="neutral" to={coverage}>{`${formatNumber(skipped)} skipped`}</BadgeLink>}
      </div>
    </div>
  );
}
