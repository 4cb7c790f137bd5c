import type { HostDetail, TmpfilesOutlook } from '@hierwatch/contracts';
import { FileQuestion } from 'lucide-react';
import type { ReactNode } from 'react';
import { readTmpfiles } from '@/api/host-views.ts';
import { countOf } from '@/lib/format.ts';
import { Card } from '@/ui/card.tsx';
import { Link } from '@/ui/link.tsx';
import { Notice } from '@/ui/notice.tsx';
import { LongText } from '@/ui/path-text.tsx';
import { EmptyState } from '@/ui/states.tsx';
import { type HostParams, hostHref } from '../addresses.ts';
import { ConfigFiles } from './config-files.tsx';
import { Outlook, summariseOutlook } from './outlook.tsx';

function outlookText(outlook: TmpfilesOutlook | undefined): string {
  return outlook ? summariseOutlook(outlook) : 'Not known';
}

export async function HostTmpfiles({ host, view }: { host: HostDetail; view: HostParams }): Promise<ReactNode> {
  const { tmpfiles } = await readTmpfiles(host.id);
  if (!tmpfiles) {
    return (
      <Card>
        <EmptyState icon={FileQuestion} title="The last report did not describe tmpfiles.d">
          The agent’s daemon and its <code>report</code> command send this with each scan, if the agent is recent
          enough. Findings about tmpfiles.d are under Open either way.
        </EmptyState>
      </Card>
    );
  }

  const lines = tmpfiles.files.reduce((sum, file) => sum + file.totalLines, 0);
  const parts = [
    ['files', 'Configuration', `${countOf(tmpfiles.totalFiles, 'file')}, ${countOf(lines, 'line')}`],
    ['cleanup', 'Next cleanup', outlookText(tmpfiles.cleanup)],
    ['boot', 'Next boot', outlookText(tmpfiles.boot)],
  ] as const;
  return (
    <>
      {host.facts.systemdVersion === undefined && tmpfiles.systemdVersion !== undefined && (
        <Notice tone="neutral">
          No systemd was found on this host, so perhaps nothing carries these lines out. This is what systemd{' '}
          {tmpfiles.systemdVersion} would do.
        </Notice>
      )}
      {tmpfiles.problems.length > 0 && (
        <Notice tone="warning">
          Some of tmpfiles.d is missing from this view.
          {[...new Set(tmpfiles.problems)].map((problem) => (
            <LongText key={problem} text={problem} className="block" />
          ))}
        </Notice>
      )}
      <nav aria-label="Parts of tmpfiles.d" className="grid gap-2 sm:grid-cols-3">
        {parts.map(([show, label, summary]) => (
          <Link
            key={show}
            href={hostHref(host.id, { tab: 'tmpfiles', show })}
            scroll={false}
            aria-current={view.show === show}
            className="rounded-lg border bg-surface px-4 py-2.5 hover:border-line-strong aria-[current=true]:border-accent aria-[current=true]:ring-1 aria-[current=true]:ring-accent"
          >
            <span className="block text-muted text-xs">{label}</span> <span className="font-semibold">{summary}</span>
          </Link>
        ))}
      </nav>
      {view.show === 'files' ? (
        <ConfigFiles hostId={host.id} tmpfiles={tmpfiles} view={view} />
      ) : (
        <Outlook run={view.show} outlook={tmpfiles[view.show]} />
      )}
    </>
  );
}
