// The load shares its processors with the server, so it speaks HTTP/1.0 itself, which is cheaper than node:http.
// Each call has a new connection, as an agent's has.
import { connect } from 'node:net';

export interface Call {
  path: string;
  headers: Record<string, string>;
  /** With one, the call is a POST. */
  body?: Buffer | string | undefined;
}

export interface Answer {
  status: number;
  /** The status line and the headers. */
  head: string;
  /** The body's first 64 KiB or so. */
  text: string;
  milliseconds: number;
}

export function send(port: number, { path, headers, body }: Call): Promise<Answer> {
  const started = performance.now();
  const ofBody = body && { 'content-type': 'application/json', 'content-length': Buffer.byteLength(body) };
  const lines = Object.entries({ host: `127.0.0.1:${port}`, ...headers, ...ofBody }).map((each) => each.join(': '));
  const request = `${body ? 'POST' : 'GET'} ${path} HTTP/1.0\r\n${lines.join('\r\n')}\r\n\r\n`;
  return new Promise((resolve, reject) => {
    let received = '';
    const socket = connect(port, '127.0.0.1');
    socket.write(Buffer.concat([Buffer.from(request), Buffer.from(body ?? '')]));
    socket.on('error', reject).on('data', (chunk) => {
      if (received.length < 65_536) received += chunk;
    });
    socket.on('end', () => {
      socket.destroy();
      const [head = '', text = ''] = received.split('\r\n\r\n');
      resolve({ status: Number(head.split(' ')[1]), head, text, milliseconds: performance.now() - started });
    });
  });
}

/** A quick refusal must not pass for a quick answer. */
export async function succeed(port: number, call: Call): Promise<Answer> {
  const answer = await send(port, call);
  if (!(answer.status < 300)) throw new Error(`${call.path} answered ${answer.status}: ${answer.text.slice(0, 300)}`);
  return answer;
}

export function percentile(samples: number[], share: number): number {
  return samples.toSorted((one, other) => one - other)[Math.ceil(samples.length * share) - 1] ?? Number.NaN;
}
