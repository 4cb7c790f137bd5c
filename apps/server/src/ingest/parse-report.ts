// From an upload's bytes to checked data. It uses no database, so that a thread can do it.

import {
  compareBytes,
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
import type { ReportedFinding } from '../fleet/history/findings.ts';
import type { Coverage } from '../fleet/history/life-cycle.ts';
import type { Envelope } from '../fleet/history/scan-statements.ts';
import { withLimitedLabels } from '../fleet/hosts/reported-labels.ts';
import type { ScanPart } from '../generated/prisma/client.ts';
import { contentHash } from '../platform/content-hash.ts';
import { describeIssues, HttpError } from '../platform/http/problem.ts';
import { findContradiction } from './consistency.ts';
import { type ListName, MAX_ITEMS, type RawJson, splitReport } from './report-json.ts';

/** What the server holds for the host already. */
export interface KnownContent {
  digest: string | null;
  tmpfilesHash: string | null;
}

export interface ReportContent {
  coverage: Coverage;
  parts: Record<keyof Coverage, ScanPart>;
  findings: ReportedFinding[];
}

export interface ParsedReport {
  envelope: Envelope;
  /** Of the findings and coverage as they were sent. */
  digest: string;
  /** Absent if the digest was known. Most reports repeat the last, and parsing them would be most of the server's work. */
  content?: ReportContent;
  /** Null if it has no view of tmpfiles.d, or one that does not fit the schema. `json` is absent if the hash was known. */
  tmpfiles: { hash: string; json?: string } | null;
}

/** As `.catch(undefined)`, but it stops at the first fault, where that would describe them all. */
function orNothing<Value>(schema: z.ZodType<Value>, value: unknown): Value | undefined {
  return z.validate(schema, value) ? schema.parse(value) : undefined;
}

const envelopeSchema = scanReportSchema.omit({ tmpfiles: true });
const quickFindingSchema = z.compile(
  findingSchema.extend({
    fix: fixSchema
      .extend({
        remedy: z
          .unknown()
          .transform((value) => orNothing(remedySchema, value))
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

/** It stops at the first bad item. `convert` gets a run at a time, so that only its results stay in memory. */
function readList<Item, Result>(
  name: ListName,
  list: RawJson,
  schema: z.ZodType<Item>,
  convert: (items: Item[]) => Result[],
): Result[] {
  const results: Result[] = [];
  for (const run of list.runs()) {
    results.push(...convert(run.map((item, place) => check(schema, item, name, results.length + place))));
  }
  return results;
}

/** The evidence is most of a report. As bytes it passes between threads without a copy. */
function toReportedFindings(findings: z.infer<typeof quickFindingSchema>[]): ReportedFinding[] {
  const texts = findings.map(({ rule, path, discriminator, severity, ...evidence }) => JSON.stringify(evidence));
  const bytes = new TextEncoder().encode(texts.join(''));
  let end = 0;
  return findings.map(({ rule, path, discriminator = '', severity, covers }, place) => {
    const start = end;
    end += Buffer.byteLength(texts[place] as string);
    const evidence = bytes.subarray(start, end);
    return { rule, path, discriminator, severity, covers, evidence, evidenceHash: contentHash(evidence) };
  });
}

function toPart(list: unknown[]): ScanPart {
  const content = JSON.stringify(list);
  return { hash: contentHash(content), content };
}

function readContent(lists: Record<ListName, RawJson>, complete: boolean): ReportContent {
  const same = <Item>(items: Item[]): Item[] => items;
  const rules = readList('rules', lists.rules, ruleResultSchema, same);
  const gaps = readList('gaps', lists.gaps, gapSchema, same);
  const skipped = readList('skipped', lists.skipped, gapSchema, same);
  const exempted = readList('exempted', lists.exempted, exemptedSchema, same);
  const findings = readList('findings', lists.findings, quickFindingSchema, toReportedFindings);
  const contradiction = findContradiction({ complete, rules, gaps, findings });
  if (contradiction) throw new HttpError(422, `The report contradicts itself: ${contradiction}.`);
  // Lists go by id, so this is the order in which people read new findings.
  findings.sort(
    (a, b) =>
      compareBytes(a.rule, b.rule) || compareBytes(a.path, b.path) || compareBytes(a.discriminator, b.discriminator),
  );
  const parts = { rules: toPart(rules), gaps: toPart(gaps), skipped: toPart(skipped), exempted: toPart(exempted) };
  return { coverage: { rules, gaps, skipped, exempted }, parts, findings };
}

function readTmpfiles(raw: RawJson | undefined, knownHash: string | null | undefined): ParsedReport['tmpfiles'] {
  if (!raw) return null;
  const hash = contentHash(raw.bytes);
  if (hash === knownHash) return { hash };
  const view = orNothing(tmpfilesViewSchema, raw.parse());
  return view ? { hash, json: JSON.stringify(view) } : null;
}

/** Throws an HttpError that says what is wrong. */
export function parseReport(json: Buffer, known?: KnownContent): ParsedReport {
  const split = splitReport(json);
  const given = split.envelope as { host?: unknown } | null;
  if (given?.host) given.host = withLimitedLabels(given.host);
  const { rules, gaps, skipped, exempted, findings, ...envelope } = check(envelopeSchema, given);
  // The schema has refused a report that lacks one.
  const lists = split.lists as Record<ListName, RawJson>;
  const pieces = (Object.keys(MAX_ITEMS) as ListName[]).flatMap((name) => [',', lists[name].bytes]);
  // It includes the version, since a later one may keep fields that this one drops.
  const digest = contentHash(`["${manifest.version}",${envelope.complete}`, ...pieces, ']');
  return {
    envelope,
    digest,
    ...(digest !== known?.digest && { content: readContent(lists, envelope.complete) }),
    tmpfiles: readTmpfiles(split.tmpfiles, known?.tmpfilesHash),
  };
}
