import { scanReportSchema, toBytes } from '@hierwatch/contracts';
import { expect } from 'vitest';
import { type ScanOptions, scan } from '../src/index.ts';

/** Scans a scratch root as systemd 252 would judge it, and checks that the report is valid and that no rule crashed. */
export async function scanRoot(root: { path: string }, options: Partial<ScanOptions> = {}) {
  const report = await scan({ root: toBytes(root.path), agentVersion: 'test', systemdVersion: 252, ...options });
  expect(report.gaps.filter(({ reason }) => reason === 'internal-error')).toEqual([]);
  return scanReportSchema.parse(JSON.parse(JSON.stringify(report)));
}

/** The findings of one rule. */
export async function findingsOf(rule, root: { path: string }, options: Partial<ScanOptions> = {}) {
  return (await scanRoot(root, { rules: [rule], ...options })).findings;
}

export async function pathsFoundBy(rule, root: { path: string }, options: Partial<ScanOptions> = {}) {
  return (await findingsOf(rule, root, options)).map(({ path }) => path);
}

export function daysFromNow(days: number) {
  return new Date(Date.now() + days * 86_400_000);
}
