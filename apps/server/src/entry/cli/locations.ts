import { existsSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { isAbsolute, join } from 'node:path';

export interface Locations {
  configFile: string;
  dataDirectory: string;
}

const SYSTEM: Locations = { configFile: '/etc/hierwatch/server.toml', dataDirectory: '/var/lib/hierwatch-server' };

/** Installed for the whole system, and run by root or by the user who owns the system's data. */
function isSystemInstallation(): boolean {
  if (!/^\/(usr|opt)\//.test(import.meta.dirname)) return false;
  const uid = process.getuid?.();
  return uid === 0 || uid === statSync(SYSTEM.dataDirectory, { throwIfNoEntry: false })?.uid;
}

/** Beside the bundle, or else where "npm run package" writes them in a checkout. */
export function defaultPackagesDirectory(): string {
  const bundled = join(import.meta.dirname, 'packages');
  const checkout = join(import.meta.dirname, '../../../..');
  return existsSync(bundled) || !existsSync(join(checkout, 'turbo.json')) ? bundled : join(checkout, 'dist/packages');
}

export function defaultLocations(environment: NodeJS.ProcessEnv): Locations {
  if (isSystemInstallation()) return SYSTEM;
  // The XDG specification says to ignore a relative path.
  const base = (value: string | undefined, fallback: string): string =>
    value && isAbsolute(value) ? value : join(environment.HOME || homedir(), fallback);
  return {
    configFile: join(base(environment.XDG_CONFIG_HOME, '.config'), 'hierwatch/server.toml'),
    dataDirectory: join(base(environment.XDG_DATA_HOME, '.local/share'), 'hierwatch-server'),
  };
}
