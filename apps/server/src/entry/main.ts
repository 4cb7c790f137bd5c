import { setFlagsFromString } from 'node:v8';
import { messageOf } from '../platform/errors.ts';
import { logError } from '../platform/log.ts';
import { createProgram } from './cli/program.ts';

// On a machine with much memory, V8 would let garbage grow to three times what is live.
setFlagsFromString('--heap-growing-percent=30');
// After a burst of requests, V8 would go on allocating their short-lived objects in the old generation.
setFlagsFromString('--no-allocation-site-pretenuring');
// Optimising Prisma's query compiler, which runs once for each kind of query, would cost 90 MB for good.
setFlagsFromString('--no-wasm-tier-up');
setFlagsFromString('--no-wasm-dynamic-tiering');

try {
  await createProgram().parseAsync();
} catch (error) {
  if (process.argv[2] === 'start') logError(messageOf(error));
  else console.error(`hierwatch-server: ${messageOf(error)}`);
  process.exitCode = 1;
}
