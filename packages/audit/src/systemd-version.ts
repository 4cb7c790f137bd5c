import { detectSystemdVersion, ifSeen, Tree } from '@hierwatch/linux';
import { DEFAULT_SYSTEMD_VERSION } from '@hierwatch/tmpfiles';

/** The tree's own systemd. For an image without one, the host's, which is what `systemd-tmpfiles --root` would be. */
export function assumeSystemdVersion(tree: Tree): number {
  const own = ifSeen(() => detectSystemdVersion(tree));
  if (own !== undefined || tree.live) return own ?? DEFAULT_SYSTEMD_VERSION;
  const host = Tree.open('/');
  try {
    return ifSeen(() => detectSystemdVersion(host)) ?? DEFAULT_SYSTEMD_VERSION;
  } finally {
    host.close();
  }
}
