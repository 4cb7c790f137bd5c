// Work on chosen findings, from the browser.

import type { ChosenFinding, Page } from '@hierwatch/contracts';
import type { Query } from '@/lib/href.ts';
import type { Outcome } from './browser.ts';
import { call, send } from './browser.ts';
import type { BulkProgress } from './bulk.ts';

/** As the API's findingChoiceSchema takes it. */
export interface Chosen {
  filter: Query;
  findingIds?: string[];
  groupIds?: string[];
}

export async function fetchChosen(choice: Chosen): Promise<Outcome<ChosenFinding[]>> {
  const { answer, refusal } = await call<Page<ChosenFinding>>('POST', '/api/v1/finding-choices', choice);
  return refusal ? { refusal } : { answer: answer.items, refusal };
}

/** Saves the playbook as a file, and returns its text. */
export async function downloadPlaybook(choice: Chosen): Promise<Outcome<string>> {
  const outcome = await call<string>('POST', '/api/v1/playbook', choice);
  if (outcome.refusal) return outcome;
  const href = URL.createObjectURL(new Blob([outcome.answer], { type: 'application/yaml' }));
  Object.assign(document.createElement('a'), { href, download: 'hierwatch-fix.yml' }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
  return outcome;
}

/** A waiver for each, on its own host. It stops when the server cannot be asked any more. */
export async function waiveEach(
  findings: ChosenFinding[],
  terms: { reason: string; expiresAt: string },
  onProgress: (progress: BulkProgress) => void,
): Promise<void> {
  const progress: BulkProgress = { total: findings.length, done: 0, failed: [] };
  for (const { id, rule, path, host } of findings) {
    const refusal =
      progress.refusal ??
      (await send('POST', '/api/v1/waivers', { ...terms, rule, path: path.replaceAll('*', '\\x2a'), hostId: host.id }));
    if (refusal) progress.failed.push({ id, name: `${path} on ${host.name}`, detail: refusal.detail });
    else progress.done += 1;
    if (refusal?.status === 0 || refusal?.status === 401) progress.refusal = refusal;
    onProgress({ ...progress });
  }
}
