// From an upload's bytes to checked data. It uses no database, so that a thread can do it.

import {
  exemptedSchema,
  findingSchema,
  fixSchema,
  gapSchema,
  remedySchema,
  ruleResultSchema,
  scanReportSchema,
  tmpfilesViewSchema,
} from '@hierwatch/contracts';
import { z } from 'zod';
import manifest from '../../package.json' with { type: 'json' };
import type { Coverage, FindingIdentity } from '../fleet/history/life-cycle.ts';
import type { Envelope } from '../fleet/history/scan-statements.ts';
import { withLimitedLabels } from '../fleet/hosts/reported-labels.ts';
import { toPolicyPart } from '../fleet/scans/policy-part.ts';
import type { ScanPart } from '../generated/prisma/client.ts';
import { contentHash, hashOfPieces } from '../platform/content-hash.ts';
import { describeIssues, HttpError } from '../platform/http/problem.ts';
import { findContradiction } from './consistency.ts';
import { type PackedFindings, packFindings } from './packed-findings.ts';
import { LARGE_REPORT_BYTES } from './report-body.ts';
import { type ListName, MAX_ITEMS, type RawJson, type ReportJson, splitReport } from './report-json.ts';

/** What the server holds for the host already. */
export interface KnownContent {
  digest: string | null;
  tmpfilesHash: string | null;
}

export interface ReportContent {
  coverage: Coverage;
  parts: Record<keyof Coverage, ScanPart> & Partial<Record<'policy' | 'trials', ScanPart>>;
  findings: PackedFindings[];
}

export interface ParsedReport {
  envelope: Envelope;
  /** Of the findings and coverage as they were sent. */
  digest: string;
  /** Absent if the digest was known. Most reports repeat the last, and parsing them would be most of the server's work. */
  content?: ReportContent;
  /** Null if it has no view of tmpfiles.d, or one that does not fit the schema. `content` is absent if the hash was known. */
  tmpfiles: { hash: string; content?: string } | null;
}

/** As `.catch(undefined)`, but it stops at the first fault, where that would describe them all. */
function orNothing<Value>(schema: z.ZodType<Value>, value: unknown): Value | undefined {
  return z.validate(schema, value) ? schema.parse(value) : undefined;
}

const envelopeSchema = z.compile(scanReportSchema.omit({ tmpfiles: true }));
const policySchema = z.compile(scanReportSchema.pick({ policy: true, controls: true, trials: true }));
const quickRuleSchema = z.compile(ruleResultSchema);
const quickTmpfilesSchema = z.compile(tmpfilesViewSchema);
const quickRemedySchema = z.compile(remedySchema);
const quickFindingSchema = z.compile(
  findingSchema.extend({
    fix: fixSchema
      .extend({
        remedy: z
          .unknown()
          .transform((value) => orNothing(quickRemedySchema, value))
          .optional(),
      })
      .optional(),
    // What JSON.parse returns needs no check that it is JSON.
    details: z.record(findingSchema.shape.details.unwrap().keyType, z.unknown()).optional(),
  }),
);

function check<Value>(schema: z.ZodType<Value>, value: unknown, ...place: (string | number)[]): Value {
  const { data, error } = schema.safeParse(value);
  if (!error) return data;
  const issues = error.issues.map(({ path, message }) => ({ field: [...place, ...path].join('.'), message }));
  throw new HttpError(400, describeIssues('body', issues));
}

/** The list's items, a run at a time. It stops at the first bad one. */
function* checkedRuns<Item>(name: ListName, list: RawJson, schema: z.ZodType<Item>): Generator<Item[]> {
  let before = 0;
  for (const run of list.runs()) {
    yield run.map((item, place) => check(schema, item, name, before + place));
    before += run.length;
  }
}

function toPart(value: object): ScanPart {
  const content = JSON.stringify(value);
  return { hash: contentHash(content), content };
}

type PolicySections = Omit<ReportJson['sections'], 'tmpfiles'>;

function readPolicyParts(sections: PolicySections): Pick<ReportContent['parts'], 'policy' | 'trials'> {
  const given = Object.fromEntries(Object.entries(sections).map(([name, raw]) => [name, raw.parse()]));
  const { policy, controls = [], trials } = check(policySchema, given);
  return {
    ...(policy && { policy: toPart(toPolicyPart(policy, controls)) }),
    ...(trials && { trials: toPart(trials) }),
  };
}

function readContent(lists: Record<ListName, RawJson>, sections: PolicySections, complete: boolean): ReportContent {
  const read = <Item>(name: ListName, schema: z.ZodType<Item>): Item[] =>
    [...checkedRuns(name, lists[name], schema)].flat();
  const rules = read('rules', quickRuleSchema);
  const gaps = read('gaps', gapSchema);
  const skipped = read('skipped', gapSchema);
  const exempted = read('exempted', exemptedSchema);
  const findings: PackedFindings[] = [];
  function* packing(): Generator<FindingIdentity> {
    for (const run of checkedRuns('findings', lists.findings, quickFindingSchema)) {
      findings.push(packFindings(run, lists.findings.bytes.length > LARGE_REPORT_BYTES));
      yield* run;
    }
  }
  const contradiction = findContradiction({ complete, rules, gaps, findings: packing() });
  if (contradiction) throw new HttpError(422, `The report contradicts itself: ${contradiction}.`);
  const parts = { rules: toPart(rules), gaps: toPart(gaps), skipped: toPart(skipped), exempted: toPart(exempted) };
  return { coverage: { rules, gaps, skipped, exempted }, parts: { ...parts, ...readPolicyParts(sections) }, findings };
}

function readTmpfiles(raw: RawJson | undefined, knownHash: string | null | undefined): ParsedReport['tmpfiles'] {
  if (!raw) return null;
  const hash = contentHash(raw.bytes);
  if (hash === knownHash) return { hash };
  const view = orNothing(quickTmpfilesSchema, raw.parse());
  return view ? { hash, content: JSON.stringify(view) } : null;
}

/** Throws an HttpError that says what is wrong. */
export function parseReport(json: Buffer, known?: KnownContent): ParsedReport {
  const split = splitReport(json);
  const given = split.envelope as { host?: unknown } | null;
  if (given?.host) given.host = withLimitedLabels(given.host);
  const { rules, gaps, skipped, exempted, findings, policy, controls, trials, ...envelope } = check(
    envelopeSchema,
    given,
  );
  const { tmpfiles, ...sections } = split.sections;
  // The schema has refused a report that lacks one.
  const lists = split.lists as Record<ListName, RawJson>;
  const pieces = (Object.keys(MAX_ITEMS) as ListName[]).flatMap((name) => [',', lists[name].bytes]);
  for (const [name, { bytes }] of Object.entries(sections)) pieces.push(`,"${name}":`, bytes);
  // It includes the version, since a later one may keep fields that this one drops.
  const digest = hashOfPieces([`["${manifest.version}",${envelope.complete}`, ...pieces, ']']);
  return {
    envelope,
    digest,
    ...(digest !== known?.digest && { content: readContent(lists, sections, envelope.complete) }),
    tmpfiles: readTmpfiles(tmpfiles, known?.tmpfilesHash),
  };
}
