import type { ReactNode } from 'react';
import { countOf } from '@/lib/format.ts';
import { Notice } from '@/ui/notice.tsx';

const LEFT_OUT_SHOWN = 10;

/** What a playbook that was just saved holds, and how to run it. */
export function PlaybookNotice({ playbook }: { playbook: string }): ReactNode {
  const hosts = playbook.match(/^ {6}"[^"\n]+": !unsafe/gm)?.length ?? 0;
  const leftOut = Array.from(playbook.matchAll(/^# LEFT OUT: (.*)/gm), ([, why]) => why);
  const needsPerson = /^# These need a person/m.test(playbook);
  return (
    <Notice tone={hosts === 0 || leftOut.length > 0 ? 'warning' : 'success'}>
      <p>
        The playbook has steps for {countOf(hosts, 'host')}.{' '}
        {needsPerson && 'What needs a person is listed at its end. '}
        {hosts > 0 && (
          <>
            Read it, and try it with <code>ansible-playbook -i INVENTORY --check hierwatch-fix.yml</code>.
          </>
        )}
      </p>
      {leftOut.slice(0, LEFT_OUT_SHOWN).map((why) => (
        <p key={why} className="verbatim mt-1">
          Left out: {why}
        </p>
      ))}
      {leftOut.length > LEFT_OUT_SHOWN && (
        <p className="mt-1">Its first lines name all {countOf(leftOut.length, 'host')} that are left out.</p>
      )}
    </Notice>
  );
}
