import { createHmac } from 'node:crypto';
import { request as httpRequest, STATUS_CODES } from 'node:http';
import { request as httpsRequest } from 'node:https';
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

/** Of the answer only the status code is read, so that nothing can be fetched through a destination. */
export async function post(address: string, { body, headers }: Post, signal: AbortSignal): Promise<void> {
  const url = new URL(address);
  const request = url.protocol === 'https:' ? httpsRequest : httpRequest;
  const status = await new Promise<number>((resolve, reject) => {
    const allHeaders = { 'content-type': 'application/json', 'user-agent': 'Hierwatch', ...headers };
    request(url, { method: 'POST', headers: allHeaders, agent: false, signal }, (response) => {
      resolve(response.statusCode ?? 0);
      response.destroy();
    })
      .on('error', reject)
      .on('close', () => reject(new Error('The receiver hung up without an answer.')))
      .end(body);
  });
  if (status >= 200 && status < 300) return;
  const answer = `The receiver answered ${status} ${STATUS_CODES[status] ?? ''}`.trim();
  throw new Error(status >= 300 && status < 400 ? `${answer}. Redirects are not followed.` : `${answer}.`);
}
