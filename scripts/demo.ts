// `npm run demo`: serves a generated fleet, from a data directory of its own.
import { prepareDemo } from './demo/data.ts';
import { runScript, serve } from './local-server.ts';

await runScript(async () => serve(await prepareDemo()));
