import { setImmediate as nextTurn } from 'node:timers/promises';
import { gunzipSync } from 'node:zlib';
import { REPORT_LIMITS, type ReportReceipt } from '@hierwatch/contracts';
import type { Context } from '../context.ts';
import type { Host } from '../generated/prisma/client.ts';
import type { Sender } from '../hosts/machines.ts';
import { AnsweringThread, bundledScript } from '../threads.ts';
import { Budget } from './budget.ts';
import { upTo } from './gzip-options.ts';
import { type IncomingReport, toIncomingReport } from './incoming-report.ts';
import { ingestReport } from './ingest.ts';
import { INTAKE_LIMITS } from './intake.ts';
import { type Offer, repeatStore } from './repeats.ts';
import { SMALL_BYTES, statedSize, type Upload, unpack } from './report-body.ts';
import type { Sketch } from './sketch.ts';
import type { Packed } from './sketch-thread.ts';

const TURNS_PER_REPORT = 4;

const sketchScript = bundledScript('sketch-thread');
const sketcher = sketchScript ? new AnsweringThread<Packed, Sketch | undefined>(sketchScript) : undefined;

/** The caller as it stood when its request began. Its digest only chooses which way to try first. */
type Caller = Pick<Host, 'id' | 'digest'>;

/**
 * Node accepts one connection in a turn of the event loop. With a report read in every turn, a backlog would build up
 * in the kernel, where other callers wait in it too and nobody can be turned away.
 */
async function letOthersIn(): Promise<void> {
  for (let turn = 0; turn < TURNS_PER_REPORT; turn += 1) await nextTurn();
}

/** Takes reports from their bytes to the database, with only so much of them unpacked at a time. */
export class Receiver {
  readonly #context: Context;
  readonly #storeRepeat: (offer: Offer) => Promise<boolean>;
  readonly #unpacked = new Budget(INTAKE_LIMITS.unpackedBytes);
  #turn: Promise<unknown> = Promise.resolve();

  constructor(context: Context) {
    this.#context = context;
    this.#storeRepeat = repeatStore(context);
  }

  async receive(host: Caller, sender: Sender, upload: Upload, size = statedSize(upload)): Promise<ReportReceipt> {
    const receipt = await this.#unpacked.spend(size, async () => {
      const incoming = await this.#read(upload, size);
      return incoming && this.store(host, sender, incoming);
    });
    return receipt ?? this.receive(host, sender, upload, REPORT_LIMITS.decompressedBytes);
  }

  async store({ id: hostId, digest }: Caller, sender: Sender, incoming: IncomingReport): Promise<ReportReceipt> {
    if (incoming.digest === digest && (await this.#storeRepeat({ hostId, sender, incoming }))) {
      return { reportId: incoming.envelope.id, outcome: 'applied', opened: 0, resolved: 0 };
    }
    return ingestReport(this.#context, hostId, sender, incoming);
  }

  async #read(upload: Upload, size: number): Promise<IncomingReport | undefined> {
    // A copy, or the whole of a pooled buffer would be sent.
    const question = upload.gzipped && size <= SMALL_BYTES && { gzip: new Uint8Array(upload.bytes), size };
    const sketch = question && (await sketcher?.ask(question));
    this.#turn = this.#turn.then(letOthersIn);
    await this.#turn;
    // The JSON stays behind, since most reports never need it.
    if (sketch) {
      let unpacked: Buffer | undefined;
      return toIncomingReport(() => (unpacked ??= gunzipSync(upload.bytes, upTo(size))), sketch);
    }
    const json = await unpack(upload, size);
    return json && toIncomingReport(json);
  }
}
