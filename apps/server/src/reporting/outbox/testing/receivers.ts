import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer, type IncomingHttpHeaders, type ServerResponse } from 'node:http';
import { createRequire } from 'node:module';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished } from 'vitest';
import { createToken } from '../../../access/auth/tokens.ts';
import { type AppOptions, appContext } from '../../../entry/app.ts';
import { scratchDatabase, scratchDirectory } from '../../../testing/scratch.ts';
import { bearer, testServer } from '../../../testing/test-server.ts';

const require = createRequire(import.meta.url);

/** While `down`, it keeps its port and drops every connection. */
export async function webReceiver(answer: (response: ServerResponse) => unknown = (response) => response.end()) {
  const receiver = {
    down: false,
    url: '',
    requests: [] as { url?: string; headers: IncomingHttpHeaders; body: string }[],
  };
  const server = createServer(async (request, response) => {
    receiver.requests.push({ url: request.url, headers: request.headers, body: await text(request) });
    answer(response);
  });
  server.on('connection', (socket) => receiver.down && socket.destroy());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  receiver.url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  return receiver;
}

interface ReceivedMail {
  secure: boolean;
  subject: string;
  text: string;
  messageId: string;
  attachments: { filename: string; contentType: string; content: Buffer }[];
}

type Done = (error?: Error | null, result?: object) => void;

/** It refuses mail to gone@example.com. */
export async function mailReceiver(options = {}) {
  const directory = scratchDirectory();
  const [cert, key] = [join(directory, 'cert.pem'), join(directory, 'key.pem')];
  const request = 'req -x509 -nodes -newkey ed25519 -subj /CN=test -addext subjectAltName=IP:127.0.0.1'.split(' ');
  execFileSync('openssl', [...request, '-out', cert, '-keyout', key], { stdio: 'ignore' });
  const receiver = { down: false, logins: 0, mails: [] as ReceivedMail[] };
  const server = new (require('smtp-server').SMTPServer)({
    cert: readFileSync(cert),
    key: readFileSync(key),
    disableReverseLookup: true,
    closeTimeout: 10,
    onConnect: (_session: unknown, done: Done) => done(receiver.down ? new Error('Down for repairs') : null),
    onAuth({ username, password }: Record<string, string>, _session: unknown, done: Done) {
      receiver.logins += 1;
      done(username === 'ops' && password === 'sesame' ? null : new Error('Wrong password'), { user: username });
    },
    onRcptTo: ({ address }: { address: string }, _session: unknown, done: Done) =>
      done(address === 'gone@example.com' ? new Error('No such user') : null),
    async onData(stream: unknown, { secure }: { secure: boolean }, done: Done) {
      receiver.mails.push({ ...(await require('mailparser').simpleParser(stream)), secure });
      done();
    },
    ...options,
  });
  server.on('error', () => undefined);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => new Promise<void>((resolve) => server.close(resolve)));
  const settings = {
    smtpHost: '127.0.0.1',
    smtpPort: server.server.address().port as number,
    smtpUser: 'ops',
    smtpPassword: 'sesame',
    smtpCaFile: cert,
    mailFrom: 'hierwatch@example.com',
  };
  return Object.assign(receiver, { settings });
}

export async function outboxServer(options: Partial<AppOptions> = {}) {
  const server = await testServer(options);
  const { database, clock } = server;
  const headers = bearer(await createToken(server, { role: 'admin' }));
  const admin = (method: 'GET' | 'POST' | 'PUT' | 'DELETE', path: string, payload?: object) =>
    server.app.inject({ method, url: `/api/v1/${path}`, headers, payload });

  async function add(destination: object) {
    const response = await admin('POST', 'destinations', { name: 'Ops', ...destination });
    expect(response.statusCode, response.body).toBe(201);
    return response.json();
  }

  return {
    ...server,
    context: appContext({ ...options, database, clock }),
    /** Shares only the files with the server. */
    async restarted() {
      // Opening blocks this thread, so a write that a request left under way must end first.
      await database.write(async () => undefined);
      return appContext({ ...options, database: await scratchDatabase(server.dataDirectory), clock });
    },
    admin,
    add,
    deliveries: async (query = {}) => (await server.get('deliveries', query)).items,
  };
}
