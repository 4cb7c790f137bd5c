import { type FindingChoice, findingChoiceSchema, PLAYBOOK_ROUTE, playbookQuerySchema } from '@hierwatch/contracts';
import type { FastifyReply } from 'fastify';
import type { Caller } from '../../access/caller.ts';
import type { Context } from '../../platform/context.ts';
import type { Scope } from '../../platform/http/scope.ts';
import { documented } from '../../platform/http/scope.ts';
import { writePlaybook } from './playbook.ts';

export function playbookRoutes(scope: Scope, context: Context): void {
  async function send(caller: Caller, choice: FindingChoice, reply: FastifyReply): Promise<FastifyReply> {
    const playbook = await writePlaybook(caller, context, choice);
    return reply
      .type('application/yaml; charset=utf-8')
      .header('content-disposition', 'attachment; filename="hierwatch-fix.yml"')
      .send(playbook);
  }

  scope.get(
    PLAYBOOK_ROUTE,
    documented('An Ansible playbook for the open findings that match', { querystring: playbookQuerySchema }),
    ({ caller, query }, reply) => send(caller, { filter: query }, reply),
  );

  scope.post(
    PLAYBOOK_ROUTE,
    documented('An Ansible playbook for the open findings of a choice', { body: findingChoiceSchema }),
    ({ caller, body }, reply) => send(caller, body, reply),
  );
}
