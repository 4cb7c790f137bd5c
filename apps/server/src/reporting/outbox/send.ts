import type { DestinationTest } from '@hierwatch/contracts';
import { SERVER } from '../../access/caller.ts';
import type { Destination } from '../../generated/prisma/client.ts';
import { messageOf } from '../../platform/errors.ts';
import type { OutboxContext } from '../context.ts';
import { reportFileName } from '../reports/file-name.ts';
import { readAuditReport } from '../reports/queries.ts';
import type { MailOutcome } from './mail.ts';
import { type Mail, sendMail } from './mail.ts';
import { type Message, oneLine } from './notice.ts';
import { slackPost } from './slack.ts';
import { teamsPost } from './teams.ts';
import { post, RefusedPost, signedPost } from './webhook.ts';

const TIMEOUT_SECONDS = { email: 60, webhook: 15, slack: 15, teams: 30 };
const ERROR_LENGTH = 500;

async function attachmentsOf(context: OutboxContext, { reportId }: Message): Promise<Mail['attachments']> {
  if (!reportId) return [];
  const report = await readAuditReport(SERVER, context, reportId);
  const { renderReportPdf } = await import('../reports/pdf/index.ts');
  return [{ filename: reportFileName(report, 'pdf'), content: await renderReportPdf(report) }];
}

export interface Attempt extends DestinationTest {
  /** Trying again cannot help. */
  isFinal?: boolean;
  /** The recipients who are still to get a mail that others have. */
  deferred?: string[];
}

/** With these Slack says that the hook, its channel or the message is at fault. */
const SLACK_FINAL_STATUSES = [400, 403, 404, 410];

function afterMail({ refused, deferred }: MailOutcome): Attempt {
  const remarks = [
    refused.length > 0 && `The mail server refused ${refused.join(', ')}.`,
    deferred.length > 0 && `The mail server put off ${deferred.join(', ')}.`,
  ];
  const error = oneLine(remarks.filter(Boolean).join(' '), ERROR_LENGTH) || null;
  return deferred.length > 0 ? { delivered: false, error, deferred } : { delivered: true, error };
}

async function transmit(
  context: OutboxContext,
  { kind, url, secret, recipients }: Destination,
  message: Message,
  signal: AbortSignal,
): Promise<Attempt> {
  if (url) {
    const chat = kind === 'slack' ? slackPost : kind === 'teams' && teamsPost;
    await post(url, chat ? chat(message) : signedPost(message, secret ?? '', context.clock()), signal);
    return { delivered: true, error: null };
  }
  if (!context.mail) throw new Error('Mail is not configured. Set smtp-host and mail-from.');
  if (recipients === '[]') return { delivered: true, error: null };
  const mail = { ...message, to: JSON.parse(recipients), attachments: await attachmentsOf(context, message) };
  return afterMail(await sendMail(context.mail, mail, signal));
}

/** One attempt. It never throws. */
export async function send(
  context: OutboxContext,
  destination: Destination,
  message: Omit<Message, 'link'>,
  signal?: AbortSignal,
): Promise<Attempt> {
  const seconds = TIMEOUT_SECONDS[destination.kind];
  const link = context.publicUrl ? context.publicUrl + message.page : null;
  const controller = new AbortController();
  const abort = (): void => controller.abort();
  const deadline = setTimeout(abort, seconds * 1000);
  signal?.addEventListener('abort', abort);
  try {
    signal?.throwIfAborted();
    return await transmit(context, destination, { ...message, link }, controller.signal);
  } catch (error) {
    if (controller.signal.aborted) return { delivered: false, error: `No answer within ${seconds} seconds.` };
    if (destination.kind === 'slack' && error instanceof RefusedPost) {
      const cause = error.word ? ` Slack says: ${error.word}.` : '';
      return { delivered: false, error: error.message + cause, isFinal: SLACK_FINAL_STATUSES.includes(error.status) };
    }
    return { delivered: false, error: oneLine(messageOf(error).replace(/\s+/g, ' ').trim(), ERROR_LENGTH) };
  } finally {
    clearTimeout(deadline);
    signal?.removeEventListener('abort', abort);
  }
}
