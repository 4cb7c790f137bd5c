import { enrol } from '../delivery/enrol.ts';
import type { DeliverySettings } from '../delivery/settings.ts';
import { readToken } from '../delivery/token.ts';

export interface EnrolOptions extends DeliverySettings {
  token?: string;
  tokenFile?: string;
  force?: boolean;
}

export async function enrolCommand(options: EnrolOptions): Promise<void> {
  const { identity, isNew } = await enrol(options, { token: readToken(options), force: options.force });
  const where = `with ${identity.server} as host ${identity.hostId}`;
  console.log(isNew ? `Enrolled ${where}.` : `Already enrolled ${where}. Use --force to enrol as a new host.`);
}
