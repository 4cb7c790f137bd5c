import { writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { scratchRoot } from '@hierwatch/linux/testing';
import { afterEach, expect, test, vi } from 'vitest';
import { AgentState } from '../delivery/state.ts';
import { writeScanRecord } from './scan-record.ts';
import { Scanner } from './scanner.ts';
import { withDefaults } from './settings.ts';

const HOUR = 3_600_000;
afterEach(() => vi.useRealTimers());

/** A restarted daemon's scanner, on a host whose last report is two hours old. */
function restarted(record = {}) {
  const state = new AgentState(scratchRoot().path);
  const finishedAt = new Date(Date.now() - 2 * HOUR).toISOString();
  const report = { startedAt: finishedAt, finishedAt, entriesScanned: 1, rules: [], findings: [], gaps: [] };
  writeFileSync(state.lastReportPath, gzipSync(JSON.stringify(report)));
  writeScanRecord(state, { hostId: 'h1', ...record });
  const settings = withDefaults({ root: state.directory, jitterSeconds: 0 });
  const context = { state, settings, hostId: 'h1', stopping: new AbortController().signal };
  return { context, scanner: new Scanner(context, () => {}) };
}

test.each([-1000, 1000])('setting the clock by %i hours does not move the next scan', (hours) => {
  const { scanner } = restarted();
  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + hours * HOUR });
  expect(scanner.msToNextScan() / HOUR).toBeCloseTo(4, 1);
});

test('a new enrolment, or a failure before the restart, scans at once', () => {
  expect(restarted({ hostId: 'earlier' }).scanner.msToNextScan()).toBe(0);
  expect(restarted({ problem: 'It failed.' }).scanner.msToNextScan()).toBe(0);
});

test('a request served before the restart is not served again', () => {
  const { scanner } = restarted({ requestId: 'r1' });
  scanner.request('r1');
  expect(scanner.msToNextScan()).toBeGreaterThan(HOUR);
  scanner.request('r2');
  expect(scanner.msToNextScan()).toBe(0);
});
