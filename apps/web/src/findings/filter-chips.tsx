import type { TrackedFinding } from '@hierwatch/contracts';
import { X } from 'lucide-react';
import type { ReactNode } from 'react';
import { formatAbsolute, humanise } from '@/lib/format.ts';
import { Link } from '@/ui/link.tsx';
import type { ListParams, listHref } from './addresses.ts';
import { readPathFilter } from './queries.ts';

type Filter = Exclude<keyof ListParams, 'status' | 'cursor' | 'at'>;

const NAMES: Record<Filter, string> = {
  rule: 'Rule',
  path: 'Path',
  pathOf: 'Path',
  under: 'Under',
  q: 'Path contains',
  host: 'Host',
  label: 'Label',
  severity: 'Severity',
  firstSeenFrom: 'First seen since',
  resolvedFrom: 'Resolved since',
  resolution: 'Resolution',
  waiver: 'Waiver',
  assignee: 'Assigned to',
  order: 'Order',
};

interface Props {
  params: ListParams;
  /** Any finding of the list, to put a name to an id. */
  sample: (Pick<TrackedFinding, 'host'> & Partial<TrackedFinding>) | undefined;
  hrefOf: typeof listHref;
}

/** Each filter in force, with a way to drop it. */
export async function FilterChips({ params, sample, hrefOf }: Props): Promise<ReactNode> {
  const path = await readPathFilter(params);
  function describe(filter: Filter, value: string): string {
    if (filter === 'pathOf') return path ?? value;
    if (filter === 'waiver' && sample?.waiver?.id === value) return sample.waiver.reason;
    if (filter === 'assignee') return { '@me': 'me', '@none': 'nobody' }[value] ?? value;
    if (filter === 'host') return sample?.host.name ?? value;
    if (['firstSeenFrom', 'resolvedFrom'].includes(filter)) return formatAbsolute(Date.parse(value));
    return ['severity', 'resolution', 'order'].includes(filter) ? humanise(value) : value;
  }

  const chips = (Object.keys(NAMES) as Filter[]).flatMap((filter) => {
    const value = params[filter];
    return value ? [{ filter, text: describe(filter, value) }] : [];
  });
  if (chips.length === 0) return null;
  return (
    <ul aria-label="Filters" className="flex flex-wrap items-center gap-1.5 border-b px-3 py-2 text-xs">
      {chips.map(({ filter, text }) => (
        <li key={filter} className="flex max-w-full items-center gap-1.5 rounded-md bg-accent-soft pl-2 sm:max-w-lg">
          <span className="shrink-0 text-muted">{NAMES[filter]}</span>
          <span title={text} className="verbatim line-clamp-1 font-medium">
            {text}
          </span>
          <Link
            href={hrefOf({ ...params, [filter]: null, cursor: null })}
            scroll={false}
            aria-label={`Remove filter: ${NAMES[filter]}`}
            className="shrink-0 rounded-md p-1.5 text-muted hover:text-ink"
          >
            <X aria-hidden className="size-3.5" />
          </Link>
        </li>
      ))}
      <li>
        <Link href={hrefOf({ status: params.status, at: params.at })} scroll={false} className="block p-1 text-link">
          Clear all
        </Link>
      </li>
    </ul>
  );
}
