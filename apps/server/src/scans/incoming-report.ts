// Most reports repeat the one before, and parsing and checking their lists again would be most of the server's work.
// So a report is first known by its envelope and a digest of its lists' bytes, and read whole only if that digest is
// not the host's.
import { type ScanReport, scanReportSchema, type TmpfilesView } from '@hierwatch/contracts';
import { describeIssues, HttpError } from '../http/problem.ts';
import { findContradiction } from './consistency.ts';
import { parseReportJson } from './report-body.ts';
import { LISTS, type Sketch, sketchOf } from './sketch.ts';

const envelopeSchema = scanReportSchema.omit({ ...LISTS, tmpfiles: true });
const judgedSchema = scanReportSchema.omit({ tmpfiles: true });
const viewSchema = scanReportSchema.shape.tmpfiles;

export type Envelope = Omit<ScanReport, keyof typeof LISTS | 'tmpfiles'>;

export interface IncomingReport {
  envelope: Envelope;
  /** Of the findings and coverage as they were sent. */
  digest: string;
  tmpfilesHash: string | undefined;
  /** Nothing where there is none, or it does not fit the schema. Throws the refusal of one that is not JSON. */
  tmpfiles(): TmpfilesView | undefined;
  /** All but the tmpfiles.d view. Throws the refusal of a report that is not valid. */
  whole(): ScanReport;
}

function readWhole(bytes: Buffer): ScanReport {
  const { data: report, error } = judgedSchema.safeParse(parseReportJson(bytes));
  if (error) {
    const issues = error.issues.map(({ path, message }) => ({ field: path.join('.'), message }));
    throw new HttpError(400, describeIssues('body', issues));
  }
  const contradiction = findContradiction(report);
  if (contradiction) throw new HttpError(422, `The report contradicts itself: ${contradiction}.`);
  return report;
}

/** Throws, without saying why, for a report that is not valid. */
function fromSketch(bytes: () => Buffer, sketch: Sketch): IncomingReport {
  const { members, host, tmpfiles, others, digest, tmpfilesHash } = sketch;
  for (const piece of others) parseReportJson(piece);
  return {
    envelope: envelopeSchema.parse({ ...members, host: parseReportJson(host) }),
    digest,
    tmpfilesHash,
    tmpfiles: () => tmpfiles && viewSchema.parse(parseReportJson(bytes().subarray(...tmpfiles))),
    whole: () => readWhole(bytes()),
  };
}

/** With a sketch, `json` may be a function that unpacks it, which a report that repeats the last never calls. */
export function toIncomingReport(json: Buffer | (() => Buffer), sketch?: Sketch): IncomingReport {
  const bytes = typeof json === 'function' ? json : (): Buffer => json;
  try {
    return fromSketch(bytes, sketch ?? sketchOf(bytes()));
  } catch {
    // This names what is wrong, if anything is. Otherwise the report is taken without its unknown members.
    const report = readWhole(bytes());
    const tmpfiles = viewSchema.parse((parseReportJson(bytes()) as ScanReport).tmpfiles);
    const plain = Buffer.from(JSON.stringify({ ...report, tmpfiles }));
    return fromSketch(() => plain, sketchOf(plain));
  }
}
