import { FINDING_STATUSES, WAIVERS_ROUTE, type Waiver } from '@hierwatch/contracts';
import type { Metadata } from 'next';
import { createLoader, parseAsString, parseAsStringLiteral, type SearchParams } from 'nuqs/server';
import type { ReactNode } from 'react';
import { hasRole, read } from '@/api/server.ts';
import { countOf, formatAbsolute } from '@/lib/format.ts';
import { Card } from '@/ui/card.tsx';
import { ConfirmedAction } from '@/ui/confirmed-action.tsx';
import { Fact } from '@/ui/facts.tsx';
import { PageHeader } from '@/ui/page-header.tsx';
import { PathText } from '@/ui/path-text.tsx';
import { ExtendButton } from '@/waivers/extend-button.tsx';
import { WaiverFindings } from '@/waivers/waiver-findings.tsx';
import { WaiverScope, WaiverStatus } from '@/waivers/waiver-parts.tsx';

interface Props {
  params: Promise<{ id: string }>;
  searchParams: Promise<SearchParams>;
}

export const metadata: Metadata = { title: 'Waiver' };

const loadParams = createLoader({ tab: parseAsStringLiteral(FINDING_STATUSES), cursor: parseAsString });

function exactly(timestamp: string): string {
  return formatAbsolute(Date.parse(timestamp));
}

export default async function WaiverPage({ params, searchParams }: Props): Promise<ReactNode> {
  const waiver = await read<Waiver>(`${WAIVERS_ROUTE}/${encodeURIComponent((await params).id)}`);
  const mayRevoke = waiver.status === 'active' && (await hasRole('operator'));
  return (
    <>
      <PageHeader title={`Waiver of ${waiver.rule}`}>
        <WaiverStatus waiver={waiver} />
        <span className="ml-auto">
          {waiver.status !== 'revoked' && (await hasRole('operator')) && <ExtendButton waiver={waiver} />}
        </span>
        {mayRevoke && (
          <ConfirmedAction
            label="Revoke"
            question="Revoke this waiver?"
            request={{ method: 'POST', route: `${WAIVERS_ROUTE}/${waiver.id}/revoke` }}
          >
            It covers {countOf(waiver.matched, 'finding')}. Any that no other waiver covers will count again from now.
            The waiver stays on record.
          </ConfirmedAction>
        )}
      </PageHeader>
      <Card>
        <dl className="grid grid-cols-2 gap-4 p-4 lg:grid-cols-4">
          <Fact label="Path or pattern" wide>
            <PathText path={waiver.path} />
          </Fact>
          <Fact label="Reason" wide>
            <span className="whitespace-pre-wrap">{waiver.reason}</span>
          </Fact>
          <Fact label="Scope">
            <WaiverScope waiver={waiver} />
          </Fact>
          <Fact label="Author">{waiver.author}</Fact>
          <Fact label="Created">{exactly(waiver.createdAt)}</Fact>
          <Fact label="Expiry">{exactly(waiver.expiresAt)}</Fact>
          {waiver.revokedAt && (
            <Fact label="Revoked" wide>
              {exactly(waiver.revokedAt)}, by {waiver.revokedBy}
            </Fact>
          )}
        </dl>
      </Card>
      <WaiverFindings waiver={waiver} {...(await loadParams(searchParams))} />
    </>
  );
}
