import { z } from 'zod';
import { timestampSchema } from '../report.ts';
import { labelSelectorSchema } from './audit-reports.ts';
import { pageSchema } from './page.ts';

function isTimeZone(name: string): boolean {
  try {
    return !!new Intl.DateTimeFormat('en', { timeZone: name });
  } catch {
    return false;
  }
}

export const timeZoneSchema = z.string().max(64).refine(isTimeZone, 'must be a time zone such as Europe/Berlin or UTC');

/** The schedule that every server has. It covers the fleet, and can be changed but not deleted. */
export const FLEET_SCHEDULE_ID = 'fleet';

/** GET lists the weekly schedules and POST adds one. PUT and DELETE `/{id}` change and remove one. */
export const SCHEDULES_ROUTE = '/api/v1/report-schedules';
export const scheduleRequestSchema = z.object({
  label: labelSelectorSchema.nullable().default(null),
  weekday: z.int().min(1).max(7).default(1).describe('1 is Monday'),
  time: z
    .string()
    .regex(/^([01]\d|2[0-3]):[0-5]\d$/, 'must be a time such as 06:00')
    .default('06:00'),
  timeZone: timeZoneSchema.nullable().default(null).describe('Null: the server’s time-zone setting'),
  destinationIds: z.array(z.string().max(64)).max(50).default([]),
});

export const scheduleSchema = z.object({
  id: z.string(),
  label: z.string().nullable(),
  weekday: z.int(),
  time: z.string(),
  timeZone: z.string().nullable(),
  effectiveTimeZone: z.string(),
  destinationIds: z.array(z.string()),
  nextReportAt: timestampSchema,
  waitsForAgents: z.boolean().optional().describe('It is due, but follows an outage of the server'),
});

export const WAITING_FOR_AGENTS =
  'The server was down, so the report waits for agents to deliver the scans that they kept. That usually takes 25 minutes, and at most 6 hours.';

export const scheduleListSchema = pageSchema(scheduleSchema);

export type ScheduleRequest = z.infer<typeof scheduleRequestSchema>;
export type Schedule = z.infer<typeof scheduleSchema>;
