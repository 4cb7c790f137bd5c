import type { FleetContext } from '../fleet/context.ts';
import type { Context, WithPublicUrl } from '../platform/context.ts';
import type { MailSettings } from './outbox/mail.ts';

export interface OutboxContext extends Context, WithPublicUrl {
  mail?: MailSettings | undefined;
}

export interface ReportingContext extends FleetContext, OutboxContext {
  /** In which reports fall due and show their dates. */
  timeZone: string;
}
