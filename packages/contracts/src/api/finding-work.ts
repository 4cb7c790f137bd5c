// Work on many findings at once: playbooks, assignees and notes.

import { z } from 'zod';
import { findingIdSchema } from './finding-groups.ts';
import { findingQuerySchema, trackedFindingSchema } from './findings.ts';
import { MAX_PAGE_SIZE, pageSchema } from './page.ts';
import { remarkSchema } from './waivers.ts';
export const MAX_SELECTED_FINDINGS = 20_000;

const ids = z.array(findingIdSchema).min(1).max(MAX_PAGE_SIZE);

export const findingFilterSchema = findingQuerySchema.omit({ limit: true, cursor: true, order: true, at: true });

// Strict, because a misspelt key would otherwise choose every finding.
export const findingChoiceSchema = z.strictObject({
  filter: findingFilterSchema.strict().optional().describe('As for the list of findings. Default: all open ones'),
  findingIds: ids.optional().describe('Only these'),
  groupIds: ids
    .optional()
    .describe('Only those that match the filter, and have the rule and path of one of these findings'),
});

/** GET takes the filters of the list of findings, and POST a choice. Both give an Ansible playbook. */
export const PLAYBOOK_ROUTE = '/api/v1/playbook';
export const playbookQuerySchema = findingFilterSchema.strict();

/** The assigned label that gives a host's name in Ansible's inventory, where that is not its hostname. */
export const INVENTORY_NAME_LABEL = 'inventory-name';

/** POST lists the findings of a choice, on one page. It changes nothing. */
export const FINDING_CHOICES_ROUTE = '/api/v1/finding-choices';
export const chosenFindingSchema = trackedFindingSchema.pick({ id: true, host: true, rule: true, path: true });
export const chosenFindingListSchema = pageSchema(chosenFindingSchema);

/** GET lists, on one page, the users to whom findings can be assigned. */
export const ASSIGNEES_ROUTE = '/api/v1/assignees';
export const assigneeListSchema = pageSchema(z.string());

/** POST assigns findings to a user, or with null to nobody. */
export const ASSIGNMENTS_ROUTE = '/api/v1/assignments';
export const assignmentRequestSchema = findingChoiceSchema.extend({ assignee: z.string().max(200).nullable() });

/** POST adds one note to findings. */
export const NOTES_ROUTE = '/api/v1/notes';
export const noteRequestSchema = findingChoiceSchema.extend({ text: remarkSchema });

export type FindingChoice = z.infer<typeof findingChoiceSchema>;
export type ChosenFinding = z.infer<typeof chosenFindingSchema>;
