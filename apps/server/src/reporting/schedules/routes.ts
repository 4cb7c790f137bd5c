import { SCHEDULES_ROUTE, scheduleListSchema, scheduleRequestSchema, scheduleSchema } from '@hierwatch/contracts';
import { closedScope } from '../../access/auth/access.ts';
import type { AccessContext } from '../../access/context.ts';
import { documented, idParams as params, type Scope } from '../../platform/http/scope.ts';
import type { ReportingContext } from '../context.ts';
import { deleteSchedule, listSchedules, saveSchedule } from './store.ts';

const body = scheduleRequestSchema;

export function registerSchedules(api: Scope, context: AccessContext & ReportingContext): void {
  closedScope(api, context, 'viewer', (scope) => {
    scope.get(
      SCHEDULES_ROUTE,
      documented('List report schedules', { response: { 200: scheduleListSchema } }),
      async ({ caller }) => ({
        items: await listSchedules(caller, context),
        nextCursor: null,
      }),
    );
  });

  closedScope(api, context, 'admin', (scope) => {
    scope.post(
      SCHEDULES_ROUTE,
      documented('Add a report schedule', { body, response: { 201: scheduleSchema } }),
      async (request, reply) => reply.code(201).send(await saveSchedule(request.caller, context, request.body)),
    );
    scope.put(
      `${SCHEDULES_ROUTE}/:id`,
      documented('Change a report schedule', { params, body, response: { 200: scheduleSchema } }),
      (request) => saveSchedule(request.caller, context, request.body, request.params.id),
    );
    scope.delete(
      `${SCHEDULES_ROUTE}/:id`,
      documented('Delete a report schedule', { params }),
      async (request, reply) => {
        await deleteSchedule(request.caller, context, request.params.id);
        return reply.code(204).send();
      },
    );
  });
}
