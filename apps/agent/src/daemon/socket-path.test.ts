import { expect, test } from 'vitest';
import { AgentState } from '../delivery/state.ts';
import { defaultSocketPath, socketPathOf } from './socket-path.ts';

test.each([
  [0, '/run/user/7', '/run/hierwatch-agent/agent.sock'],
  [7, '/run/user/7', '/run/user/7/hierwatch-agent/agent.sock'],
  [7, 'relative', '/state/agent.sock'],
  [7, undefined, '/state/agent.sock'],
])('user %i with XDG_RUNTIME_DIR %s has %s', (uid, XDG_RUNTIME_DIR, path) => {
  expect(defaultSocketPath('/state', uid, { XDG_RUNTIME_DIR })).toBe(path);
});

test('a path that the kernel would cut short is refused', () => {
  expect(() => socketPathOf({ socket: `/${'é'.repeat(54)}` }, new AgentState('/state'))).toThrow(/longer than 107/);
});
