import type { ReactNode } from 'react';
import { PathText } from '@/ui/path-text.tsx';

const SHOWN = 3;

function pathLines(paths: string[]): ReactNode {
  return paths.map((path) => <PathText key={path} path={path} className="block" />);
}

/** Some of the entries that a flood stands for. */
export function ExamplePaths({ paths }: { paths: string[] }): ReactNode {
  return (
    <div>
      {pathLines(paths.slice(0, SHOWN))}
      {paths.length > SHOWN && (
        <details className="group/examples flex flex-col">
          <summary className="order-last w-fit list-none py-1 text-link text-xs">
            <span className="group-open/examples:hidden">Show {paths.length - SHOWN} more</span>
            <span className="hidden group-open/examples:inline">Show fewer</span>
          </summary>
          {pathLines(paths.slice(SHOWN))}
        </details>
      )}
    </div>
  );
}
