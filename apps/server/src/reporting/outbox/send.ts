import type { DestinationTest } from '@hierwatch/contracts';
import { SERVER } from '../../access/caller.ts';
import type { Destination } from '../../generated/prisma/client.ts';
import { messageOf } from '../../platform/errors.ts';
import type { OutboxContext } from '../context.ts';
import { reportFileName } from '../reports/file-name.ts';
import { readAuditReport } from '../reports/queries.ts';
import { type Mail, sendMail } from './mail.ts';
import { type Message, oneLine } from './notice.ts';
import { slackPost } from './slack.ts';
import { teamsPost } from './teams.ts';
import { post, signedPost } from './webhook.ts';

const TIMEOUT_SECONDS = { email: 60, webhook: 15, slack: 15, teams: 30 };
const ERROR_LENGTH = 500;

async function attachmentsOf(context: OutboxContext, { reportId }: Message): Promise<Mail['attachments']> {
  if (!reportId) return [];
  const report = await readAuditReport(SERVER, context, reportId);
  const { renderReportPdf } = await import('../reports/pdf/index.ts');
  return [{ filename: reportFileName(report, 'pdf'), content: await renderReportPdf(report) }];
}

/** Returns a remark if it reached only some. */
async function transmit(
  context: OutboxContext,
  { kind, url, secret, recipients }: Destination,
  message: Message,
  signal: AbortSignal,
): Promise<string | null> {
  if (url) {
    const chat = kind === 'slack' ? slackPost : kind === 'teams' && teamsPost;
    await post(url, chat ? chat(message) : signedPost(message, secret ?? '', context.clock()), signal);
    return null;
  }
  if (!context.mail) throw new Error('Mail is not configured. Set smtp-host and mail-from.');
  const mail = { ...message, to: JSON.parse(recipients), attachments: await attachmentsOf(context, message) };
  const refused = await sendMail(context.mail, mail, signal);
  return refused.length > 0 ? oneLine(`The mail server refused ${refused.join(', ')}.`, ERROR_LENGTH) : null;
}

/** One attempt. It never throws. */
export async function send(
  context: OutboxContext,
  destination: Destination,
  message: Omit<Message, 'link'>,
  signal?: AbortSignal,
): Promise<DestinationTest> {
  const seconds = TIMEOUT_SECONDS[destination.kind];
  const link = context.publicUrl ? context.publicUrl + message.page : null;
  const controller = new AbortController();
  const abort = (): void => controller.abort();
  const deadline = setTimeout(abort, seconds * 1000);
  signal?.addEventListener('abort', abort);
  try {
    signal?.throwIfAborted();
    return { delivered: true, error: await transmit(context, destination, { ...message, link }, controller.signal) };
  } catch (error) {
    if (controller.signal.aborted) return { delivered: false, error: `No answer within ${seconds} seconds.` };
    return { delivered: false, error: oneLine(messageOf(error).replace(/\s+/g, ' ').trim(), ERROR_LENGTH) };
  } finally {
    clearTimeout(deadline);
    signal?.removeEventListener('abort', abort);
  }
}
