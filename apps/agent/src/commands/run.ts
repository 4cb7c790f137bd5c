import { Daemon } from '../daemon/daemon.ts';
import type { DaemonOptions } from '../daemon/settings.ts';
import { AgentState } from '../delivery/state.ts';
import { warnAboutRoot } from '../root-warning.ts';

export async function runCommand(loadOptions: () => Promise<DaemonOptions>): Promise<void> {
  const options = await loadOptions();
  const state = new AgentState(options.stateDir);
  state.prepare();
  const unlock = state.tryLock('daemon');
  if (!unlock) throw new Error(`Another daemon already runs with the state directory ${state.directory}.`);

  try {
    warnAboutRoot(options);
  } catch {
    // The root may be mounted later. Until then each scan fails, and the log and `status` say why.
  }

  const stop = new AbortController();
  const daemon = new Daemon(options, stop.signal);
  let reloads = Promise.resolve();
  process.on('SIGHUP', () => {
    reloads = reloads.then(() => daemon.reload(loadOptions));
  });
  for (const signal of ['SIGTERM', 'SIGINT']) {
    process.on(signal, () => {
      if (!stop.signal.aborted) console.error(`Stopping on ${signal}.`);
      stop.abort();
    });
  }
  // Keep running if the reader of the log goes away.
  process.stderr.on('error', () => {});

  try {
    await daemon.run();
  } finally {
    stop.abort();
    unlock();
  }
  process.exit(0);
}
