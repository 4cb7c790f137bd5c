'use client';

import clsx from 'clsx';
import { type ReactNode, useId } from 'react';
import { type Route, send } from '@/api/browser.ts';
import { Dialog } from '@/ui/dialog.tsx';
import { Form, type FormOutcome } from '@/ui/form.tsx';
import { INPUT_CLASS } from '@/ui/input-class.ts';
import { useSaved } from '@/ui/saved.tsx';
import { labelPairs, parseLabelLines } from './label-lines.ts';

export function LabelEditor({ route, assigned }: { route: Route; assigned: Record<string, string> }): ReactNode {
  const saved = useSaved();
  const id = useId();

  async function save(text: string, close: () => void): Promise<FormOutcome | null> {
    const parsed = parseLabelLines(text);
    const fault = 'fault' in parsed ? parsed.fault : (await send('PUT', route, parsed))?.detail;
    if (fault) return { tone: 'danger', message: fault };
    close();
    saved('The labels are saved.');
    return null;
  }

  return (
    <Dialog label="Assign labels…" button={{ size: 'small' }} title="Assign labels">
      {(close) => (
        <Form submitLabel="Save labels" onSubmit={({ labels = '' }) => save(labels, close)}>
          <div className="space-y-1.5">
            <label htmlFor={id} className="block font-medium">
              Labels, one NAME=VALUE on each line
            </label>
            <textarea
              id={id}
              name="labels"
              aria-describedby={`${id}-hint`}
              defaultValue={labelPairs(assigned).join('\n')}
              placeholder="env=production"
              spellCheck={false}
              autoCapitalize="none"
              className={clsx(INPUT_CLASS, 'min-h-32 py-2 font-mono')}
            />
            <p id={`${id}-hint`} className="text-muted text-xs">
              Waivers for these labels apply to this host at once. The labels that it reports itself stay, and decide no
              waiver.
            </p>
          </div>
        </Form>
      )}
    </Dialog>
  );
}
