// A real daemon on scratch folders, with a socket and a token file of its own.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import { scratchRoot } from '@hierwatch/linux/testing';
import { expect, onTestFinished } from 'vitest';
import { AgentState } from '../../apps/agent/src/delivery/state.ts';
import { AGENT, cleanEnvironment, runAgent, watchOutput } from './processes.ts';

export const eventually = (look) => expect.poll(look, { timeout: 40_000, interval: 50 });

export function agentHost(keys = {}) {
  const home = scratchRoot().path;
  const root = scratchRoot()
    .directory('/usr/bin')
    .file('/etc/hostname', 'shop-1\n')
    .directory('/srv/drop', { mode: 0o777 });
  const [stateDir, socket, config] = [`${home}/state`, `${home}/run/agent.sock`, `${home}/agent.toml`];
  const flags = ['--state-dir', stateDir, '--socket', socket, '--config', config];
  const command = (...args: string[]) => runAgent([...args, ...flags]);

  function configure(more = {}) {
    // Other tests keep the CPU busy, which would starve a scan at idle priority.
    const usual = { 'check-in-interval': '1s', 'scan-priority': 'normal', 'enrol-token-file': 'enrol-token' };
    const given = Object.entries({ ...usual, ...keys, ...more }).filter(([, value]) => value !== undefined);
    writeFileSync(config, given.map(([key, value]) => `${key} = ${JSON.stringify(value)}\n`).join(''));
  }
  configure();

  const ask = (method: string, path: string, body = undefined) =>
    new Promise<{ status: number; body: string }>((resolve, reject) => {
      request({ socketPath: socket, method, path, agent: false }, async (response) =>
        resolve({ status: response.statusCode, body: await text(response) }),
      )
        .on('error', reject)
        .end(body);
    });

  return {
    home,
    stateDir,
    socket,
    configure,
    command,
    ask,
    status: async () => JSON.parse((await ask('GET', '/api/v1/status')).body),
    scansMade: () => JSON.parse(readFileSync(`${stateDir}/sequence.json`, 'utf8')).sequence,
    spooled: () => readdirSync(`${stateDir}/spool`).filter((name) => name.endsWith('.gz')),
    refusedRun: (...more: string[]) => runAgent(['run', '--root', root.path, ...flags, ...more], { timeout: 30_000 }),
    async enrol(url: string, token: string) {
      const outcome = await runAgent(['enrol', '--server', url, '--token', token, '--state-dir', stateDir]);
      expect(outcome).toMatchObject({ status: 0 });
      return new AgentState(stateDir).readIdentity().hostId;
    },
    /** Keeps any scan waiting, as a manual `report` would, until the result is called. */
    holdScans: () => new AgentState(stateDir).tryLock('scan'),
    async start() {
      const child = spawn(process.execPath, [AGENT, 'run', '--root', root.path, ...flags], { env: cleanEnvironment() });
      const exited = once(child, 'close');
      const stop = async (signal: NodeJS.Signals = 'SIGTERM') => {
        child.kill(signal);
        return (await exited)[0];
      };
      onTestFinished(async () => {
        await stop('SIGKILL');
      });
      const log = watchOutput(child);
      await log.waitFor(/is listening/);
      const children = () => readFileSync(`/proc/${child.pid}/task/${child.pid}/children`, 'utf8').match(/\d+/g) ?? [];
      return { child, log, stop, children };
    },
  };
}
