import type { AccessContext } from '../access/context.ts';
import type { AutoRetireRule } from '../fleet/hosts/retirement.ts';
import type { DownloadContext, RetentionContext } from '../operations/context.ts';
import type { ReportingContext } from '../reporting/context.ts';

/** Only this layer knows the whole. Each part takes the narrower type that it needs. */
export type AppContext = AccessContext &
  ReportingContext &
  DownloadContext &
  RetentionContext & { autoRetire?: AutoRetireRule[] | undefined };
