'use client';
import type { Destination } from '@hierwatch/contracts';
import type { ReactNode } from 'react';
import { Checkboxes } from '@/admin/checkboxes.tsx';
import { KIND_NAMES } from '@/admin/delivery-words.ts';
import { send } from '@/api/browser.ts';
import { Dialog } from '@/ui/dialog.tsx';
import type { FormOutcome } from '@/ui/form.tsx';
import { Form, refused } from '@/ui/form.tsx';
import { Link } from '@/ui/link.tsx';
import { useSaved } from '@/ui/saved.tsx';

export function SendReportButton({
  reportId,
  destinations,
}: {
  reportId: string;
  destinations: Destination[];
}): ReactNode {
  const saved = useSaved();

  async function submit(values: Record<string, string>, close: () => void): Promise<FormOutcome | null> {
    const destinationIds = Object.keys(values);
    if (destinationIds.length === 0) return { tone: 'danger', message: 'Choose where to send it.' };
    const refusal = await send('POST', `/api/v1/audit-reports/${reportId}/send`, { destinationIds });
    if (refusal) return refused(refusal);
    close();
    saved('The report is on its way. Deliveries, at the end of this page, shows how that went.');
    return null;
  }

  const choices = destinations.map(({ id, name, kind }) => ({ value: id, label: `${name} (${KIND_NAMES[kind]})` }));
  return (
    <Dialog label="Send now…" title="Send this report">
      {(close) =>
        choices.length === 0 ? (
          <p>
            No destination can get this report yet.{' '}
            <Link href="/admin/destinations" className="text-link underline">
              Add one
            </Link>
            .
          </p>
        ) : (
          <Form submitLabel="Send" onSubmit={(values) => submit(values, close)}>
            <Checkboxes
              legend="Send to"
              hint="Mail gets the PDF. Chats and webhooks get the figures and a link."
              choices={choices}
              ticked={[]}
            />
          </Form>
        )
      }
    </Dialog>
  );
}
