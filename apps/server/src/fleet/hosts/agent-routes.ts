import {
  CHECK_IN_ROUTE,
  checkInRequestSchema,
  checkInResponseSchema,
  ENROL_ROUTE,
  enrolRequestSchema,
  enrolResponseSchema,
  ROTATE_KEY_ROUTE,
  rotatedKeySchema,
} from '@hierwatch/contracts';
import { callingHost, callingTokenId } from '../../access/auth/access.ts';
import { createSecret } from '../../access/auth/secrets.ts';
import { Batcher } from '../../platform/batcher.ts';
import { documented, type Scope } from '../../platform/http/scope.ts';
import type { FleetContext } from '../context.ts';
import { admit, senderOf } from './admission.ts';
import { checkIn } from './check-in.ts';
import { cloneRefusal } from './conflicts.ts';
import { type Applicant, enrolHosts } from './enrolment.ts';
import { PRESENCE_SAVE_INTERVAL } from './presence.ts';

export function enrolmentRoutes(scope: Scope, context: FleetContext): void {
  const batcher = new Batcher((applicants: Applicant[]) => enrolHosts(context, applicants));
  scope.post(
    ENROL_ROUTE,
    documented('Enrol a host', { body: enrolRequestSchema, response: { 201: enrolResponseSchema } }),
    async (request, reply) => {
      const applicant = {
        facts: request.body.host,
        sender: senderOf(request),
        tokenId: callingTokenId(request),
        labels: request.caller.labels,
        previous: { keyHash: request.body.previousKeyHash, address: request.ip },
      };
      return reply.code(201).send(await batcher.add(applicant));
    },
  );
}

export function checkInRoutes(scope: Scope, context: FleetContext): void {
  scope.post(
    CHECK_IN_ROUTE,
    documented('Check in', { body: checkInRequestSchema, response: { 200: checkInResponseSchema } }),
    (request) => checkIn(context, callingHost(request), senderOf(request), request.body),
  );

  const save = (): Promise<void> =>
    context.presence.save(context.database).catch((err) => scope.log.error({ err }, 'could not save check-in times'));
  const timer = setInterval(save, PRESENCE_SAVE_INTERVAL).unref();
  scope.addHook('onClose', async () => {
    clearInterval(timer);
    await save();
  });
}

export function keyRoutes(scope: Scope, { database, clock }: FleetContext): void {
  scope.post(
    ROTATE_KEY_ROUTE,
    documented('Get a new host key, which replaces the old one at its first use', {
      response: { 200: rotatedKeySchema },
    }),
    async (request) => {
      const { id } = callingHost(request);
      const { secret, secretHash } = createSecret('hostKey');
      const host = await database.write(async (queries) => {
        const admitted = await admit(queries, id, senderOf(request), clock());
        return admitted && queries.host.update({ where: { id }, data: { nextKeyHash: secretHash } });
      });
      if (!host) throw cloneRefusal();
      return { hostKey: secret };
    },
  );
}
