import { createReadStream } from 'node:fs';
import { join } from 'node:path';
import {
  AGENT_PACKAGES_ROUTE,
  agentPackageListSchema,
  ENROLMENT_COMMANDS_ROUTE,
  enrolmentCommandRequestSchema,
  enrolmentCommandSchema,
} from '@hierwatch/contracts';
import { z } from 'zod';
import { ownOrigin } from '../../access/auth/origin.ts';
import { HttpError } from '../../platform/http/problem.ts';
import { documented, type Scope } from '../../platform/http/scope.ts';
import { originSchema } from '../../platform/http/urls.ts';
import { MINUTE } from '../../platform/time.ts';
import type { DownloadContext } from '../context.ts';
import { createEnrolmentCommand } from './add-host.ts';

export function downloadRoutes(scope: Scope, { packages, repository }: DownloadContext): void {
  scope.get(
    AGENT_PACKAGES_ROUTE,
    documented('List agent packages', { response: { 200: agentPackageListSchema } }),
    async () => ({ items: await packages.list(), nextCursor: null, repository: repository?.url }),
  );

  scope.get(
    `${AGENT_PACKAGES_ROUTE}/:name`,
    documented('Download an agent package', { params: z.object({ name: z.string() }) }),
    async ({ params }, reply) => {
      const found = await packages.find(params.name);
      if (!found) throw new HttpError(404, 'There is no agent package with this name.');
      return reply
        .type('application/octet-stream')
        .headers({ 'content-length': found.bytes, 'content-disposition': `attachment; filename="${found.name}"` })
        .send(createReadStream(join(packages.directory, found.name)));
    },
  );
}

export function enrolmentCommandRoutes(scope: Scope, context: DownloadContext): void {
  scope.post(
    ENROLMENT_COMMANDS_ROUTE,
    documented('Make a command that adds a host', {
      body: enrolmentCommandRequestSchema.nullish(),
      response: { 201: enrolmentCommandSchema },
    }),
    async (request, reply) => {
      const { body } = request;
      const { data: url, error } = originSchema.safeParse(body?.url ?? ownOrigin(request, context.publicUrl));
      if (error) throw new HttpError(400, `The url ${error.issues[0]?.message}.`);
      const lifetime = body?.expiresInMinutes && body.expiresInMinutes * MINUTE;
      const wanted = {
        labels: body?.labels,
        url,
        lifetime,
        install: body?.install,
        caCertificate: body?.caCertificate,
      };
      return reply.code(201).send(await createEnrolmentCommand(request.caller, context, context.packages, wanted));
    },
  );
}
