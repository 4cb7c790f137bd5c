// The peer: it unpacks and parses each report, and then neither checks nor stores it.
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { gunzipSync } from 'node:zlib';

const server = createServer(async (request, response) => {
  const { id } = JSON.parse(gunzipSync(await buffer(request)).toString()) as { id: string };
  response.end(JSON.stringify({ reportId: id, outcome: 'applied' }));
});
server.listen(0, '127.0.0.1', () => {
  console.log(`Listening on http://127.0.0.1:${(server.address() as AddressInfo).port}`);
});
