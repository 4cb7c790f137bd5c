import { Download } from 'lucide-react';
import type { ReactNode } from 'react';
import { href, type Query } from '@/lib/href.ts';
import { buttonClass } from './button.tsx';

/** Downloads the whole of a list, with the filters that its API route takes. */
export function ExportLinks({ list, query = {} }: { list: string; query?: Query }): ReactNode {
  return (
    <div className="ml-auto flex gap-1">
      {['csv', 'json'].map((format) => (
        <a
          key={format}
          download
          href={href(`/api/v1/exports/${list}`, { ...query, format })}
          className={buttonClass({ variant: 'quiet', size: 'small' })}
        >
          <Download aria-hidden /> <span className="sr-only">Export as</span> {format.toUpperCase()}
        </a>
      ))}
    </div>
  );
}
