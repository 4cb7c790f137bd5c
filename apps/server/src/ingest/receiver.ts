import { setImmediate as nextTurn } from 'node:timers/promises';
import { REPORT_LIMITS, type ReportReceipt } from '@hierwatch/contracts';
import type { Sender } from '../fleet/hosts/machines.ts';
import type { Context } from '../platform/context.ts';
import { HttpError } from '../platform/http/problem.ts';
import { AnsweringThread, bundledScript, collectGarbage } from '../platform/threads.ts';
import { WeightedSemaphore } from '../platform/weighted-semaphore.ts';
import { INTAKE_LIMITS } from './intake.ts';
import type { KnownContent } from './parse-report.ts';
import { type ReadRequest, type ReadResult, readUpload } from './read-upload.ts';
import { LARGE_REPORT_BYTES, statedSize, type Upload } from './report-body.ts';
import { ReportStore } from './report-store.ts';

const TURNS_PER_REPORT = 4;

const script = bundledScript('upload-thread');
const sharedThread = script ? new AnsweringThread<ReadRequest, ReadResult>(script) : undefined;

/** A large report gets a thread of its own, so that it holds up no other, and its memory is given back at once. */
async function read(request: ReadRequest): Promise<ReadResult> {
  if (!script || !sharedThread) return readUpload(request);
  const { size, bytes, gzipped } = request;
  if (size <= LARGE_REPORT_BYTES) return sharedThread.ask({ ...request, bytes: new Uint8Array(bytes) });
  // What the last large report left behind would otherwise still be there.
  collectGarbage();
  const thread = new AnsweringThread<ReadRequest, ReadResult>(script);
  // Plain JSON is too large to copy. Once handed over it cannot be read again, so nothing may be left out.
  const answer = gzipped
    ? thread.ask(request)
    : thread.ask({ ...request, known: undefined }, [bytes.buffer as ArrayBuffer]);
  return answer.finally(() => thread.stop());
}

/**
 * Node accepts one connection in a turn of the event loop. With a report read in every turn, a backlog would build up
 * in the kernel, where other callers wait in it too and nobody can be turned away.
 */
async function letOthersIn(): Promise<void> {
  for (let turn = 0; turn < TURNS_PER_REPORT; turn += 1) await nextTurn();
}

/** Takes reports from their bytes to the database, with only so much of them unpacked at a time. */
export class Receiver {
  readonly #store: ReportStore;
  readonly #ordinary = new WeightedSemaphore(INTAKE_LIMITS.unpackedBytes);
  readonly #large = new WeightedSemaphore(INTAKE_LIMITS.unpackedBytes);
  #turn: Promise<unknown> = Promise.resolve();

  constructor(context: Context) {
    this.#store = new ReportStore(context);
  }

  /** `known` is what the server held when the request began. If that has changed since, the report is read again. */
  async receive(
    hostId: string,
    sender: Sender,
    upload: Upload,
    known?: KnownContent,
    size = statedSize(upload),
  ): Promise<ReportReceipt> {
    const semaphore = size <= LARGE_REPORT_BYTES ? this.#ordinary : this.#large;
    const outcome = await semaphore.run(size, async () => {
      const result = await read({ size, known, ...upload });
      if ('refusal' in result) throw new HttpError(result.refusal.status, result.refusal.detail);
      if ('isLarger' in result) return 'is-larger';
      this.#turn = this.#turn.then(letOthersIn);
      await this.#turn;
      return this.#store.store(hostId, sender, result.report);
    });
    if (outcome === 'is-larger') return this.receive(hostId, sender, upload, known, REPORT_LIMITS.decompressedBytes);
    return outcome === 'needs-content' ? this.receive(hostId, sender, upload, undefined, size) : outcome;
  }
}
