import { INSTANCE_ROUTE, instanceSchema } from '@hierwatch/contracts';
import manifest from '../../../package.json' with { type: 'json' };
import type { Context } from '../../platform/context.ts';
import { isDemo } from '../../platform/demo.ts';
import { documented, type Scope } from '../../platform/http/scope.ts';

export function instanceRoutes(scope: Scope, { database }: Context): void {
  scope.get(INSTANCE_ROUTE, documented('This installation', { response: { 200: instanceSchema } }), async () => ({
    version: manifest.version,
    demo: await isDemo(database.read),
  }));
}
