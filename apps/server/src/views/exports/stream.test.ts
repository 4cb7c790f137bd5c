import { once } from 'node:events';
import { get, type IncomingMessage } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import Fastify from 'fastify';
import { expect, onTestFinished, test, vi } from 'vitest';
import { csvFormat, type FileFormat, jsonFormat, openExport } from './stream.ts';

const CSV = csvFormat({ text: (text: string) => text });
const JSON_ARRAY = jsonFormat((text: string) => text);

/** Over a real socket, since that is where back-pressure and broken connections happen. */
async function download(pages: AsyncIterable<string[]>, format: FileFormat<string>) {
  const app = Fastify({ forceCloseConnections: true });
  onTestFinished(() => app.close());
  app.get('/', async (_request, reply) => reply.send(await openExport(pages, format)));
  const [response] = await once(get(await app.listen({ host: '127.0.0.1', port: 0 })), 'response');
  return response as IncomingMessage;
}

async function receive(response: IncomingMessage) {
  let text = '';
  response.on('error', () => {}).on('data', (chunk) => (text += chunk));
  await new Promise((resolve) => response.on('close', resolve));
  return { status: response.statusCode, complete: response.complete, text };
}

async function* pagesOf(...pages: (string[] | Error)[]) {
  for (const page of pages) {
    if (page instanceof Error) throw page;
    yield page;
  }
}

test.each([[[]], [[[]]], [[[], ['a'], [], ['b', 'c']]]])('the pages %j make one array', async (pages: string[][]) => {
  const { text, complete } = await receive(await download(pagesOf(...pages), JSON_ARRAY));
  expect([JSON.parse(text), complete]).toEqual([pages.flat(), true]);
});

test('a client that does not read holds the export back, and one that leaves ends it', async () => {
  let read = 0;
  let ended = false;
  async function* endless() {
    try {
      for (; ; read++) yield ['x'.repeat(1_000_000)];
    } finally {
      ended = true;
    }
  }
  const response = await download(endless(), JSON_ARRAY);
  for (let before = -1; read !== before && read < 100; await sleep(150)) before = read;
  expect(read).toBeLessThan(100);
  expect(ended).toBe(false);
  response.destroy();
  await vi.waitFor(() => expect(ended).toBe(true));
});

test.each([CSV, JSON_ARRAY])('a failure part-way breaks the connection, and says so in $type', async (format) => {
  const { text, complete } = await receive(await download(pagesOf(['a'], new Error('disk')), format));
  expect(complete).toBe(false);
  expect(text).toMatch(/"a"\s+"?ERROR: .* incomplete/);
});

test('a failure on the first page is an ordinary error', async () => {
  expect(await receive(await download(pagesOf(new Error('disk')), CSV))).toMatchObject({ status: 500, complete: true });
});
