// Exits 0 if the server in this container is ready. It tries both protocols, since a config file may turn TLS on.
import http from 'node:http';
import https from 'node:https';

const { HIERWATCH_PORT: port } = process.env;
const options = {
  host: '127.0.0.1',
  port,
  path: '/readyz',
  signal: AbortSignal.timeout(8000),
  // The certificate names the public host, not loopback, and nothing secret is sent.
  rejectUnauthorized: false,
};

function statusOver(protocol) {
  return new Promise((resolve, reject) => {
    protocol.get(options, (response) => resolve(response.resume().statusCode)).on('error', reject);
  });
}

try {
  const status = await statusOver(https).catch(() => statusOver(http));
  if (status !== 200) throw new Error(`${options.path} answered ${status}`);
} catch (error) {
  console.error(`The server is not ready: ${error.message}`);
  process.exitCode = 1;
}
