import {
  ASSIGNEES_ROUTE,
  ASSIGNMENTS_ROUTE,
  assigneeListSchema,
  assignmentRequestSchema,
  bulkResultSchema,
  NOTES_ROUTE,
  noteRequestSchema,
} from '@hierwatch/contracts';
import type { Context } from '../../platform/context.ts';
import type { Scope } from '../../platform/http/scope.ts';
import { documented } from '../../platform/http/scope.ts';
import { addNote, assignFindings, listAssignees } from './changes.ts';
export function annotationRoutes(scope: Scope, context: Context): void {
  scope.get(
    ASSIGNEES_ROUTE,
    documented('List the users to whom findings can be assigned', { response: { 200: assigneeListSchema } }),
    ({ caller }) => listAssignees(caller, context),
  );

  scope.post(
    ASSIGNMENTS_ROUTE,
    documented('Assign findings to a user', { body: assignmentRequestSchema, response: { 200: bulkResultSchema } }),
    ({ caller, body: { assignee, ...choice } }) => assignFindings(caller, context, choice, assignee),
  );

  scope.post(
    NOTES_ROUTE,
    documented('Add a note to findings', { body: noteRequestSchema, response: { 200: bulkResultSchema } }),
    ({ caller, body: { text, ...choice } }) => addNote(caller, context, choice, text),
  );
}
