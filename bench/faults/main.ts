// tsx bench/faults/main.ts [--rounds 100] [--seed 1] [--postgres], after `npm run build`.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { createDatabase, startCluster } from '../../apps/server/src/testing/postgres-cluster.ts';
import { killAgentRounds } from './kill-agent.ts';
import { killServerRounds } from './kill-server.ts';
import { FaultServer } from './server.ts';

const { values } = parseArgs({
  options: {
    rounds: { type: 'string', default: '100' },
    seed: { type: 'string', default: '1' },
    postgres: { type: 'boolean', default: false },
  },
});
if (!/^[1-9]\d*$/.test(values.rounds)) throw new Error('--rounds must be a whole number above 0');
const plan = { rounds: Number(values.rounds), seed: values.seed };
const progress = (victim: string) => (round: number) => {
  if (round % 10 === 0) console.error(`${victim}: ${round} of ${plan.rounds} rounds`);
};

const home = mkdtempSync(join(tmpdir(), 'hierwatch-faults-'));
const cluster = values.postgres ? await startCluster({ durable: true }) : undefined;
const server = new FaultServer(join(home, 'data'), cluster && (await createDatabase(cluster)).url);
try {
  const tally = await killServerRounds(server, { ...plan, onRound: progress('Server') });
  const { kills, killsWhileStarting, acknowledged, commands, cutOffAndStored, cutOffAndAbsent } = tally;
  console.log(`The server was killed ${kills} times during ingest, and ${killsWhileStarting} times while starting.`);
  console.log(`All ${acknowledged} acknowledged reports are stored, and every summary agrees with them.`);
  console.log(`So are the tokens of all ${commands} commands that ran beside it.`);
  console.log(
    `Of the reports that a kill cut off, ${cutOffAndStored} were stored whole and ${cutOffAndAbsent} not at all.`,
  );

  const agent = await killAgentRounds(server, home, { ...plan, onRound: progress('Agent') });
  console.log(
    `The agent was killed in ${agent.kills} of ${plan.rounds} runs, and left ${agent.leftInSpool} reports in its spool.`,
  );
  console.log(`Each of them was applied once, among ${agent.scans} scans.`);
  await server.kill();
  rmSync(home, { recursive: true });
} catch (error) {
  console.error(`${(error as Error).message}\nThe files are kept in ${home}. The server's log:\n${server.log}`);
  process.exitCode = 1;
} finally {
  await server.kill();
  await cluster?.stop();
}
