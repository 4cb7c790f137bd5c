import { MAX_REPORTED_LABELS } from '@hierwatch/contracts';

/**
 * Keeps the first labels by name, and notes how many went. Agents set no limit, so more are no reason to refuse one.
 * It runs before a host's facts are validated, so they may be anything.
 */
export function withLimitedLabels<Facts>(facts: Facts): Facts {
  if (typeof facts !== 'object' || facts === null || Array.isArray(facts)) return facts;
  const { labels } = facts as { labels?: Record<string, unknown> };
  const names = typeof labels === 'object' && labels !== null && !Array.isArray(labels) ? Object.keys(labels) : [];
  if (names.length <= MAX_REPORTED_LABELS) return { ...facts, droppedLabels: undefined };
  const kept = names.sort().slice(0, MAX_REPORTED_LABELS);
  return {
    ...facts,
    labels: Object.fromEntries(kept.map((name) => [name, labels?.[name]])),
    droppedLabels: names.length - kept.length,
  };
}
