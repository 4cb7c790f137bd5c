// A short run of bench/faults, and a server whose disk fills.
import { scratchRoot } from '@hierwatch/linux/testing';
import { expect, onTestFinished, test } from 'vitest';
import { killAgentRounds } from '../bench/faults/kill-agent.ts';
import { enrolFleet, killServerRounds, redeliver } from '../bench/faults/kill-server.ts';
import { FaultServer } from '../bench/faults/server.ts';
import { verifyFleet } from '../bench/faults/verify.ts';
import { smallDisk } from './support/small-disk.ts';

function faultServer(dataDirectory: string) {
  const server = new FaultServer(dataDirectory);
  onTestFinished(() => server.kill());
  return server;
}

test('kill -9 of the server or the agent loses no acknowledged report, and half-applies none', async () => {
  const server = faultServer(scratchRoot().path);
  const ofServer = await killServerRounds(server, { rounds: 4, seed: '1' });
  expect(ofServer.acknowledged).toBeGreaterThanOrEqual(32);
  const ofAgent = await killAgentRounds(server, scratchRoot().path, { rounds: 6, seed: '1' });
  expect(ofAgent.kills).toBeGreaterThan(0);
});

test('on a full disk the server asks for reports later, serves reads, and recovers by itself', async (context) => {
  const disk = smallDisk(context, '32m');
  const server = faultServer(disk.path);
  await server.start();
  const hosts = await enrolFleet(server, '1');
  for (const host of hosts) host.acknowledge(await (await host.send()).json(), 'applied');

  const unused = { authorization: `Bearer ${await server.createToken('viewer')}` };

  disk.fill();
  // The log may have room of its own, which lasts for some reports.
  await Promise.all(
    hosts.map(async (host) => {
      let answer = await host.send(true);
      for (; answer.ok; answer = await host.send(true)) host.acknowledge(await answer.json(), 'applied');
      expect(await answer.json()).toMatchObject({ status: 503, detail: expect.stringMatching(/out of disk space/) });
      expect(Number(answer.headers.get('retry-after'))).toBeGreaterThan(0);
    }),
  );
  expect((await verifyFleet(server, hosts)).size).toBe(0);
  expect(server.log).toContain('database or disk is full');
  // Its first use is to be noted, which cannot be done now.
  expect((await fetch(`${server.url}/api/v1/fleet`, { headers: unused })).status).toBe(200);

  disk.free();
  await redeliver(hosts, new Set());
  await verifyFleet(server, hosts);
});
