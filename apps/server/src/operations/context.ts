import type { Context, WithPublicUrl } from '../platform/context.ts';
import type { PackageRepository } from './downloads/install-command.ts';
import type { PackageStore } from './downloads/package-store.ts';

export interface DownloadContext extends Context, WithPublicUrl {
  packages: PackageStore;
  repository?: PackageRepository | undefined;
}

export interface RetentionContext extends Context {
  retentionDays: number;
}
