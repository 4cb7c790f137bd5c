// One change to many hosts, from the browser, a batch at a time.

import type { BulkResult, HostList, HostReference } from '@hierwatch/contracts';
import { href, type Query } from '@/lib/href.ts';
import type { Refusal } from './browser.ts';
import { call, type Outcome, type Route } from './browser.ts';

const HOSTS_PER_CALL = 25;

export interface BulkProgress {
  total: number;
  done: number;
  failed: (HostReference & { detail: string })[];
  /** What stopped it. */
  refusal?: Refusal;
}

/** Every host that a filter of the host list selects. */
export async function fetchHosts(filter: Query): Promise<Outcome<HostReference[]>> {
  const hosts: HostReference[] = [];
  let cursor: string | null = null;
  do {
    const page: Outcome<HostList> = await call(
      'GET',
      href('/api/v1/hosts', { ...filter, cursor, limit: 1000 }) as Route,
    );
    if (page.refusal) return page;
    hosts.push(...page.answer.items.map(({ id, name }) => ({ id, name })));
    cursor = page.answer.nextCursor;
  } while (cursor);
  return { answer: hosts, refusal: null };
}

/**
 * Resolves after the first batch, and lets the rest run on. If that batch is refused as a whole, nothing has changed,
 * and the refusal is for the form to show.
 */
export function startChange(
  route: Route,
  body: object,
  hosts: HostReference[],
  onProgress: (progress: BulkProgress) => void,
  onEnd: () => void,
): Promise<Refusal | null> {
  return new Promise((resolve) => {
    const report = (progress: BulkProgress): void => {
      const outright = progress.done === 0 && progress.refusal;
      resolve(outright || null);
      if (!outright) onProgress(progress);
    };
    void changeHosts(route, body, hosts, report).then((progress) => {
      report(progress);
      onEnd();
    });
  });
}

/** If a whole call is refused, its hosts and all later ones count as failed, with that cause. */
export async function changeHosts(
  route: Route,
  body: object,
  hosts: HostReference[],
  onProgress?: (progress: BulkProgress) => void,
): Promise<BulkProgress> {
  let progress: BulkProgress = { total: hosts.length, done: 0, failed: [] };
  for (let start = 0; start < hosts.length; start += HOSTS_PER_CALL) {
    if (start > 0) onProgress?.(progress);
    const batch = hosts.slice(start, start + HOSTS_PER_CALL);
    const { answer, refusal } = await call<BulkResult>('POST', route, { ...body, hostIds: batch.map(({ id }) => id) });
    if (refusal)
      return {
        ...progress,
        refusal,
        failed: [...progress.failed, ...hosts.slice(start).map((host) => ({ ...host, detail: refusal.detail }))],
      };
    const failed = answer.failed.map(({ id, detail }) => ({
      id,
      name: batch.find((host) => host.id === id)?.name ?? id,
      detail,
    }));
    progress = { ...progress, done: progress.done + answer.done, failed: [...progress.failed, ...failed] };
  }
  return progress;
}
