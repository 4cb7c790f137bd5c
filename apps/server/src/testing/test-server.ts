import { gzipSync } from 'node:zlib';
import { CHECK_IN_ROUTE, ENROL_ROUTE, REPORT_ROUTE, type ScanReport, SENDER_HEADERS } from '@hierwatch/contracts';
import { expect, onTestFinished } from 'vitest';
import { createToken } from '../access/auth/tokens.ts';
import { type AppOptions, buildApp } from '../entry/app.ts';
import { after, HOUR } from '../platform/time.ts';
import { report } from './reports.ts';
import { scratchDatabase, scratchDirectory } from './scratch.ts';

export function bearer(secret: string) {
  return { authorization: `Bearer ${secret}` };
}

/** The real app on a real database, with a clock that moves only when told to. It lasts for one test. */
export async function testServer(options: Partial<AppOptions> = {}) {
  let now = new Date('2026-03-02T06:00:00Z');
  const dataDirectory = scratchDirectory();
  const context = { database: options.database ?? (await scratchDatabase(dataDirectory)), clock: () => now };
  const app = await buildApp({ logLevel: 'error', ...context, ...options });
  onTestFinished(() => app.close());
  const viewerToken = await createToken(context, { role: 'viewer' });
  const enrolToken = await createToken(context, { role: 'enrol' });

  function advance(milliseconds = HOUR) {
    now = after(now, milliseconds);
    return now;
  }

  function request(path: string, query: Record<string, string> = {}) {
    return app.inject({ url: `/api/v1/${path}`, query, headers: bearer(viewerToken) });
  }

  async function get(path: string, query: Record<string, string> = {}) {
    const response = await request(path, query);
    expect(response.statusCode, response.body).toBe(200);
    return response.json();
  }

  async function enrol(hostname = 'web-1', facts = {}) {
    const payload = { host: { hostname, ...facts } };
    const response = await app.inject({ method: 'POST', url: ENROL_ROUTE, headers: bearer(enrolToken), payload });
    expect(response.statusCode, response.body).toBe(201);
    const { hostId: id, hostKey: key } = response.json();

    function upload(body: Buffer, headers: Record<string, string> = {}) {
      const usual = { ...bearer(key), 'content-type': 'application/json', 'content-encoding': 'gzip' };
      return app.inject({ method: 'POST', url: REPORT_ROUTE, headers: { ...usual, ...headers }, payload: body });
    }

    async function deliver(scanReport: object) {
      const answer = await upload(gzipSync(JSON.stringify(scanReport)));
      expect(answer.statusCode, answer.body).toBe(200);
      return answer.json();
    }

    /** Delivers a report that is made an hour from now. */
    function scan(overrides: Partial<ScanReport> = {}) {
      return deliver(report(advance(), { host: { hostname }, ...overrides }));
    }

    /** A live machine that has this host's key. Its calls give the answer, be it a refusal. */
    function machine(bootId: string, hardwareId = '') {
      const headers = { ...bearer(key), [SENDER_HEADERS.bootId]: bootId, [SENDER_HEADERS.hardwareId]: hardwareId };
      const post = async (url: string, payload: object) =>
        (await app.inject({ method: 'POST', url, headers, payload })).json();
      const idle = { scanning: false, spool: { waiting: 0, refused: 0, dropped: 0 } };
      return {
        checkIn: (status = {}) => post(CHECK_IN_ROUTE, { agentVersion: '0.1.0', status: { ...idle, ...status } }),
        deliver: (scanReport: ScanReport) => post(REPORT_ROUTE, scanReport),
        scan: (sequence: number, overrides: Partial<ScanReport> = {}) =>
          post(REPORT_ROUTE, report(advance(), { sequence, ...overrides })),
      };
    }

    return { id, key, upload, deliver, scan, machine, view: () => get(`hosts/${id}`) };
  }

  async function asAdmin(method: 'POST' | 'PUT' | 'DELETE', path: string, payload?: object) {
    const headers = bearer(await createToken(context, { role: 'admin' }));
    return app.inject({ method, url: `/api/v1/${path}`, headers, payload });
  }

  return { ...context, app, dataDirectory, viewerToken, enrolToken, advance, request, get, enrol, asAdmin };
}
