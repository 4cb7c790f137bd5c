import { request } from 'node:http';
import { json } from 'node:stream/consumers';
import { describeError, hasErrorCode } from '../errors.ts';

const TIMEOUT_MS = 10_000;

/** Undefined if no daemon listens on the socket. */
export async function askDaemon<Answer>(
  socketPath: string,
  method: 'GET' | 'POST',
  path: string,
): Promise<Answer | undefined> {
  const signal = AbortSignal.timeout(TIMEOUT_MS);
  let answer: { status: number; body: unknown };
  try {
    answer = await new Promise((resolve, reject) => {
      request({ socketPath, method, path, signal, agent: false }, (response) => {
        json(response).then((body) => resolve({ status: response.statusCode ?? 0, body }), reject);
      })
        .on('error', reject)
        .end();
    });
  } catch (cause) {
    if (hasErrorCode(cause, 'ENOENT') || hasErrorCode(cause, 'ECONNREFUSED')) return undefined;
    const reason = signal.aborted ? `no answer in ${TIMEOUT_MS / 1000} seconds` : describeError(cause);
    const advice = hasErrorCode(cause, 'EACCES') ? 'Run this as the daemon’s user, usually root' : 'Restart it';
    throw new Error(`Cannot ask the daemon on ${socketPath}: ${reason}. ${advice}.`, { cause });
  }
  if (answer.status < 300) return answer.body as Answer;
  throw new Error((answer.body as { detail?: string } | null)?.detail ?? `The daemon answered HTTP ${answer.status}.`);
}
