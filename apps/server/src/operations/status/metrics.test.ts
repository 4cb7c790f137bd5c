import { expect, test } from 'vitest';
import { after, DAY } from '../../platform/time.ts';
import { finding, RULE } from '../../testing/reports.ts';
import { bearer, testServer } from '../../testing/test-server.ts';

test('the metrics describe the fleet and the server, and name no host', async () => {
  const server = await testServer();
  const from = server.clock();
  const host = await server.enrol('secret-name');
  await host.scan({ findings: [finding('/a'), finding('/b')] });
  const scrape = async () =>
    (await server.app.inject({ url: '/metrics', headers: bearer(server.viewerToken) })).body.split('\n');
  const waive = (path: string) =>
    server.asAdmin('POST', 'waivers', { rule: RULE, path, reason: 'Known', expiresAt: after(from, DAY) });
  await waive('/a');
  await server.asAdmin('POST', 'audit-reports', { from, to: server.clock() });
  await host.view();

  const lines = await scrape();
  expect(lines).toEqual(
    expect.arrayContaining([
      'hierwatch_hosts{state="non-compliant"} 1',
      'hierwatch_open_findings{severity="medium"} 1',
      'hierwatch_waived_findings 1',
      `hierwatch_rule_failing_hosts{rule="${RULE}"} 1`,
      'hierwatch_deliveries{state="failed"} 0',
      `hierwatch_audit_report_end_timestamp_seconds ${server.clock() / 1000}`,
      'hierwatch_request_duration_seconds_count{method="GET",route="/api/v1/hosts/:id",status="200"} 1',
      expect.stringMatching(/^process_resident_memory_bytes \d+$/),
    ]),
  );
  expect(lines.join()).not.toMatch(new RegExp(`secret-name|${host.id}`));
  await waive('/b');
  expect(await scrape()).toEqual(
    expect.arrayContaining(['hierwatch_waived_findings 2', `hierwatch_rule_failing_hosts{rule="${RULE}"} 0`]),
  );
});
