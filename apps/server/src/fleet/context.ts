import type { Context } from '../platform/context.ts';
import type { Presence } from './hosts/presence.ts';

export interface FleetContext extends Context {
  silentAfterHours: number;
  presence: Presence;
}
