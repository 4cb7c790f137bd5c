// Most reports repeat the one before, and checking their lists again would be most of the server's work. So a report
// is first known by its envelope and a digest, and checked whole only if that digest is not the host's.
import { type ScanReport, scanReportSchema, type TmpfilesView } from '@hierwatch/contracts';
import manifest from '../../package.json' with { type: 'json' };
import { contentHash } from '../content-hash.ts';
import { describeIssues, HttpError } from '../http/problem.ts';
import { findContradiction } from './consistency.ts';

const LISTS = { rules: true, gaps: true, skipped: true, exempted: true, findings: true } as const;
const envelopeSchema = scanReportSchema.omit({ ...LISTS, tmpfiles: true });
const judgedSchema = scanReportSchema.omit({ tmpfiles: true });

export type Envelope = Omit<ScanReport, keyof typeof LISTS | 'tmpfiles'>;

export interface IncomingReport {
  envelope: Envelope;
  /** Of the findings and coverage as they were sent. */
  digest: string;
  tmpfilesHash: string | undefined;
  /** Nothing where there is none, or it cannot be read. */
  tmpfiles(): TmpfilesView | undefined;
  /** All but the tmpfiles.d view. Throws the refusal of a report that is not valid. */
  whole(): ScanReport;
}

function checkWhole(json: unknown): ScanReport {
  const { data: report, error } = judgedSchema.safeParse(json);
  if (error) {
    const issues = error.issues.map(({ path, message }) => ({ field: path.join('.'), message }));
    throw new HttpError(400, describeIssues('body', issues));
  }
  const contradiction = findContradiction(report);
  if (contradiction) throw new HttpError(422, `The report contradicts itself: ${contradiction}.`);
  return report;
}

export function toIncomingReport(json: unknown): IncomingReport {
  const envelope = envelopeSchema.safeParse(json).data ?? checkWhole(json);
  const sent = json as Record<string, unknown>;
  // With the version, since a later one may keep fields that this one drops.
  const judged = [manifest.version, envelope.complete, ...Object.keys(LISTS).map((name) => sent[name])];
  return {
    envelope,
    digest: contentHash(JSON.stringify(judged)),
    tmpfilesHash: sent.tmpfiles === undefined ? undefined : contentHash(JSON.stringify(sent.tmpfiles)),
    tmpfiles: () => scanReportSchema.shape.tmpfiles.parse(sent.tmpfiles),
    whole: () => checkWhole(json),
  };
}
