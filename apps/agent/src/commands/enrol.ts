import { readHostFacts } from '@hierwatch/audit';
import { Tree } from '@hierwatch/linux';
import { enrolHost } from '../delivery/server-client.ts';
import { parseServerUrl } from '../delivery/server-url.ts';
import { AgentState } from '../delivery/state.ts';
import { readToken } from '../delivery/token.ts';

export interface EnrolOptions {
  server?: string;
  token?: string;
  tokenFile?: string;
  force?: boolean;
  stateDir?: string;
}

export async function enrolCommand(options: EnrolOptions): Promise<void> {
  if (options.server === undefined) throw new Error('Give --server, or set "server" in the config file.');
  const server = parseServerUrl(options.server);
  const token = readToken(options);
  const state = new AgentState(options.stateDir);

  // Configuration management runs this again and again, and must not get a new host each time.
  const current = options.force ? undefined : state.readIdentity();
  if (current?.server === server) {
    console.log(`Already enrolled with ${server} as host ${current.hostId}. Use --force to enrol as a new host.`);
    return;
  }
  if (current) throw new Error(`This host is enrolled with ${current.server}. Use --force to move it to ${server}.`);

  // The key is shown once, so first make sure that it can be kept.
  state.prepare();
  const tree = Tree.open('/');
  const host = readHostFacts(tree);
  tree.close();
  const { hostId, hostKey } = await enrolHost(server, token, { host });
  state.writeIdentity({ server, hostId, hostKey });
  console.log(`Enrolled with ${server} as host ${hostId}.`);
}
