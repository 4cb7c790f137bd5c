import { Agent, type IncomingHttpHeaders, request } from 'node:http';

export interface Call {
  path: string;
  headers: Record<string, string>;
  /** With one, the call is a POST. */
  body?: Buffer | string;
  /** Agents call too seldom to keep a connection. */
  keepAlive?: boolean;
}

export interface Answer {
  status: number;
  headers: IncomingHttpHeaders;
  /** Its first 64 KiB or so. */
  text: string;
  milliseconds: number;
}

const lasting = new Agent({ keepAlive: true, timeout: 5000 });

export function send(port: number, { path, headers, body, keepAlive }: Call): Promise<Answer> {
  const started = performance.now();
  const method = body === undefined ? 'GET' : 'POST';
  const options = { host: '127.0.0.1', port, path, method, agent: keepAlive ? lasting : false };
  return new Promise((resolve, reject) => {
    request({ ...options, headers: { 'content-type': 'application/json', ...headers } }, (response) => {
      let text = '';
      response.on('data', (chunk: Buffer) => {
        if (text.length < 65_536) text += chunk;
      });
      response.on('error', reject).on('end', () => {
        const { statusCode: status = 0, headers } = response;
        resolve({ status, headers, text, milliseconds: performance.now() - started });
      });
    })
      .on('error', reject)
      .end(body);
  });
}

/** A quick refusal must not pass for a quick answer. */
export async function succeed(port: number, call: Call): Promise<Answer> {
  const answer = await send(port, call);
  if (answer.status >= 300) throw new Error(`${call.path} answered ${answer.status}: ${answer.text.slice(0, 300)}`);
  return answer;
}

export function percentile(samples: number[], share: number): number {
  return samples.toSorted((one, other) => one - other)[Math.ceil(samples.length * share) - 1] ?? Number.NaN;
}
