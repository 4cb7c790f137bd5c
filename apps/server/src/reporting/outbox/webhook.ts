import { createHmac } from 'node:crypto';
import { STATUS_CODES } from 'node:http';
import { unescape as unescapeUrl } from 'node:querystring';
import { codeOf } from '../../platform/errors.ts';
import { dispatcherFor } from '../../platform/http/outbound.ts';
import type { Message } from './notice.ts';

export interface Post {
  body: string;
  headers?: Record<string, string>;
}

export function signedPost(message: Message, secret: string, now: Date): Post {
  const { id, type, createdAt, subject, link, data } = message;
  const body = JSON.stringify({ id, type, createdAt, subject, link, data });
  const timestamp = String(Math.floor(now.getTime() / 1000));
  const signature = createHmac('sha256', secret).update(`${timestamp}.${body}`).digest('hex');
  return {
    body,
    headers: {
      'hierwatch-delivery': id,
      'hierwatch-timestamp': timestamp,
      'hierwatch-signature': `sha256=${signature}`,
    },
  };
}

export class RefusedPost extends Error {
  constructor(
    message: string,
    readonly status: number,
    /** The whole answer, if that is one word in the style of Slack's errors, such as channel_is_archived. */
    readonly word: string | undefined,
  ) {
    super(message);
  }
}

const WORD_BYTES = 60;

/** Nothing else of an answer is read, so that no page can be fetched through a destination. */
async function wordOf(body: AsyncIterable<Buffer>): Promise<string | undefined> {
  let text = '';
  for await (const chunk of body) {
    text += chunk.toString('latin1', 0, WORD_BYTES + 1);
    if (text.length > WORD_BYTES) return undefined;
  }
  return /^[a-z]+(_[a-z]+)+$/.exec(text.trim())?.[0];
}

export async function post(address: string, { body, headers }: Post, signal: AbortSignal): Promise<void> {
  const { origin, pathname, search, username, password } = new URL(address);
  const credentials = Buffer.from(`${unescapeUrl(username)}:${unescapeUrl(password)}`).toString('base64');
  const dispatcher = await dispatcherFor(address);
  try {
    const { statusCode: status, body: answer } = await dispatcher.request({
      ...{ origin, path: pathname + search, method: 'POST', body, signal },
      headers: {
        'content-type': 'application/json',
        'user-agent': 'Hierwatch',
        ...((username || password) && { authorization: `Basic ${credentials}` }),
        ...headers,
      },
    });
    answer.on('error', () => undefined);
    if (status >= 200 && status < 300) return;
    const message = `The receiver answered ${status} ${STATUS_CODES[status] ?? ''}`.trim();
    if (status < 400) throw new Error(`${message}. Redirects are not followed.`);
    const slow = setTimeout(() => answer.destroy(), 1000);
    const word = await wordOf(answer).catch(() => undefined);
    clearTimeout(slow);
    throw new RefusedPost(`${message}.`, status, word);
  } catch (error) {
    throw codeOf(error) === 'UND_ERR_SOCKET' ? new Error('The receiver hung up without an answer.') : error;
  } finally {
    await dispatcher.destroy();
  }
}
