import { isAbsolute, join, resolve } from 'node:path';
import type { AgentState } from '../delivery/state.ts';
import { mayEnter } from '../user-directories.ts';

const MAX_SOCKET_PATH_BYTES = 107;

export function defaultSocketPath(
  stateDirectory: string,
  uid: number | undefined = process.geteuid?.(),
  { XDG_RUNTIME_DIR }: NodeJS.ProcessEnv = process.env,
): string {
  if (uid === 0) return '/run/hierwatch-agent/agent.sock';
  const hasRuntimeDirectory = XDG_RUNTIME_DIR !== undefined && isAbsolute(XDG_RUNTIME_DIR) && mayEnter(XDG_RUNTIME_DIR);
  return join(hasRuntimeDirectory ? join(XDG_RUNTIME_DIR, 'hierwatch-agent') : stateDirectory, 'agent.sock');
}

/** Node would silently cut a longer path short, and so use another place. */
export function socketPathOf({ socket }: { socket?: string }, state: AgentState): string {
  const path = resolve(socket || defaultSocketPath(state.directory));
  if (Buffer.byteLength(path) <= MAX_SOCKET_PATH_BYTES) return path;
  throw new Error(`The socket path ${path} is longer than ${MAX_SOCKET_PATH_BYTES} bytes. Give a shorter --socket.`);
}
