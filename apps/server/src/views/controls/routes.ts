import {
  CONTROL_RESULTS_ROUTE,
  CONTROLS_ROUTE,
  controlListSchema,
  controlQuerySchema,
  controlResultListSchema,
  controlResultQuerySchema,
} from '@hierwatch/contracts';
import { documented, type Scope } from '../../platform/http/scope.ts';
import type { HistoryContext } from '../overview/past.ts';
import { listControlResults, listControls } from './queries.ts';

export function controlRoutes(scope: Scope, context: HistoryContext): void {
  scope.get(
    CONTROLS_ROUTE,
    documented('Count hosts by their outcome for each control', {
      querystring: controlQuerySchema,
      response: { 200: controlListSchema },
    }),
    ({ caller, query }) => listControls(caller, context, query),
  );

  scope.get(
    CONTROL_RESULTS_ROUTE,
    documented("List each host's outcome for one control, with the evidence", {
      querystring: controlResultQuerySchema,
      response: { 200: controlResultListSchema },
    }),
    ({ caller, query }) => listControlResults(caller, context, query),
  );
}
