// The entry point of a thread that reads uploads, so that none can stop the server from answering.
import { parentPort } from 'node:worker_threads';
import { type ReadRequest, readUpload } from './read-upload.ts';

parentPort?.on('message', (request: ReadRequest) => {
  const result = readUpload(request);
  const findings = ('report' in result && result.report.content?.findings) || [];
  parentPort?.postMessage(
    result,
    findings.map(({ bytes }) => bytes.buffer as ArrayBuffer),
  );
});
