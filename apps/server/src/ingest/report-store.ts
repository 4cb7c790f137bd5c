import type { ReportReceipt } from '@hierwatch/contracts';
import type { Sender } from '../fleet/hosts/machines.ts';
import { Batcher } from '../platform/batcher.ts';
import type { Context } from '../platform/context.ts';
import { isUnavailable } from '../platform/database/unavailable.ts';
import { WritePacer } from '../platform/database/write-pacer.ts';
import { type Delivery, type Outcome, storeDeliveries } from './ingest.ts';
import type { ParsedReport } from './parse-report.ts';

/** Stores the reports that arrive together in one transaction, which costs little more than one for each would. */
export class ReportStore {
  readonly #context: Context;
  readonly #batcher = new Batcher((deliveries: Delivery[]) => this.#storeTogether(deliveries));
  readonly #pacer = new WritePacer();

  constructor(context: Context) {
    this.#context = context;
  }

  /** Resolves once the report is durable. `needs-content`: it left out what the server does not hold after all. */
  async store(hostId: string, sender: Sender, report: ParsedReport): Promise<ReportReceipt | 'needs-content'> {
    let delivery: Delivery = { hostId, sender, report, opened: 0, resolved: 0 };
    for (;;) {
      const outcome = await this.#batcher.add(delivery);
      if (outcome.is === 'stored') return { reportId: report.envelope.id, ...outcome.receipt };
      if (outcome.is === 'failed') throw outcome.error;
      if (outcome.is === 'needs-content') return outcome.is;
      delivery = outcome.rest;
    }
  }

  /** After a failure each is tried alone, so that a bad report fails no other. */
  async #storeTogether(deliveries: Delivery[]): Promise<Map<Delivery, Outcome>> {
    const { database, clock } = this.#context;
    try {
      const outcomes = await database.write((queries) => storeDeliveries(queries, deliveries, clock()));
      if ([...outcomes.values()].some(({ is }) => is === 'unfinished')) await this.#pacer.pause();
      return outcomes;
    } catch (error) {
      if (deliveries.length === 1 || isUnavailable(error)) {
        return new Map(deliveries.map((delivery) => [delivery, { is: 'failed', error }]));
      }
      const outcomes = new Map<Delivery, Outcome>();
      for (const delivery of deliveries) {
        outcomes.set(delivery, (await this.#storeTogether([delivery])).get(delivery) as Outcome);
      }
      return outcomes;
    }
  }
}
