import type { Context, WithPublicUrl } from '../platform/context.ts';
import type { PackageStore } from './downloads/package-store.ts';

export interface DownloadContext extends Context, WithPublicUrl {
  packages: PackageStore;
}

export interface RetentionContext extends Context {
  retentionDays: number;
}
