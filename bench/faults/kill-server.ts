import { setTimeout as sleep } from 'node:timers/promises';
import type { ReportReceipt } from '@hierwatch/contracts';
import { ModelHost } from './model-host.ts';
import { seededRandom } from './random.ts';
import type { FaultServer } from './server.ts';
import { verifyFleet } from './verify.ts';

/** How many paths each host may have findings on. The largest takes several statements to store. */
const PLACES = [4, 10, 20, 40, 40, 100, 200, 1500];
const MOST_REPORTS_A_ROUND = 80;
const LONGEST_DELAY_MS = 40;
const LONGEST_START_MS = 900;

export interface KillTally {
  kills: number;
  killsWhileStarting: number;
  acknowledged: number;
  /** Admin commands that wrote beside the server. */
  commands: number;
  /** Reports under way at a kill, which turned out to be stored whole, or not at all. */
  cutOffAndStored: number;
  cutOffAndAbsent: number;
}

export interface Rounds {
  rounds: number;
  seed: string;
  onRound?: (round: number) => void;
}

export async function enrolFleet(server: FaultServer, seed: string): Promise<ModelHost[]> {
  const token = await server.createToken('enrol');
  return Promise.all(
    PLACES.map((places, index) =>
      ModelHost.enrol(server, token, `host-${index}`, places, seededRandom(`${seed} ${index}`)),
    ),
  );
}

/** Sends every unacknowledged report again, as an agent would. It must count exactly once. */
export async function redeliver(hosts: ModelHost[], stored: Set<ModelHost>): Promise<void> {
  for (const host of hosts.filter(({ pending }) => pending)) {
    const receipt = (await (await host.send()).json()) as ReportReceipt;
    host.acknowledge(receipt, stored.has(host) ? 'duplicate' : 'applied');
  }
}

async function reportUntilCutOff(host: ModelHost): Promise<void> {
  for (;;) {
    const receipt = await host
      .send()
      .then((response) => response.json() as Promise<ReportReceipt>)
      .catch(() => undefined);
    if (!receipt) return;
    host.acknowledge(receipt, 'applied');
  }
}

function acknowledgedOf(hosts: ModelHost[]): number {
  return hosts.reduce((total, { steps }) => total + steps.length, 0);
}

/** Counted in reports, so that a slow machine gets as far into ingest as a fast one. */
async function killAfter(server: FaultServer, hosts: ModelHost[], reports: number, delayMs: number): Promise<void> {
  const goal = acknowledgedOf(hosts) + reports;
  while (server.isRunning && acknowledgedOf(hosts) < goal) await sleep(2);
  await sleep(delayMs);
  if (!server.isRunning) throw new Error(`The server ended by itself:\n${server.log}`);
  await server.kill();
}

/** Each command is a process of its own, which writes, and on SQLite makes a checkpoint as it closes. */
async function createTokensWhileRunning(server: FaultServer): Promise<string[]> {
  const tokens: string[] = [];
  do tokens.push(await server.createToken('viewer'));
  while (server.isRunning);
  return tokens;
}

/** Kills the server again and again while hosts report as fast as it answers. Throws at the first wrong answer. */
export async function killServerRounds(server: FaultServer, { rounds, seed, onRound }: Rounds): Promise<KillTally> {
  const random = seededRandom(seed);
  const tally = { kills: 0, killsWhileStarting: 0, commands: 0, cutOffAndStored: 0, cutOffAndAbsent: 0 };
  await server.start();
  const hosts = await enrolFleet(server, seed);

  for (let round = 1; round <= rounds; round++) {
    const killing = killAfter(server, hosts, random(MOST_REPORTS_A_ROUND), random(LONGEST_DELAY_MS));
    const [tokens] = await Promise.all([createTokensWhileRunning(server), killing, ...hosts.map(reportUntilCutOff)]);
    tally.kills += 1;
    if (random(4) === 0) {
      server.launch();
      await sleep(random(LONGEST_START_MS));
      await server.kill();
      tally.killsWhileStarting += 1;
    }

    await server.start();
    const stored = await verifyFleet(server, hosts);
    for (const token of tokens) await server.get('fleet', token);
    tally.commands += tokens.length;
    tally.cutOffAndStored += stored.size;
    tally.cutOffAndAbsent += hosts.length - stored.size;
    await redeliver(hosts, stored);
    onRound?.(round);
  }
  await verifyFleet(server, hosts);
  return { ...tally, acknowledged: acknowledgedOf(hosts) };
}
