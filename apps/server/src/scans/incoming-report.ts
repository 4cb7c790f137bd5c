// Most reports repeat the one before, and parsing and checking their lists again would be most of the server's work.
// So a report is first known by its envelope and a digest of its lists' bytes, and read whole only if that digest is
// not the host's.
import { type ScanReport, scanReportSchema, type TmpfilesView } from '@hierwatch/contracts';
import manifest from '../../package.json' with { type: 'json' };
import { contentHash } from '../content-hash.ts';
import { describeIssues, HttpError } from '../http/problem.ts';
import { findContradiction } from './consistency.ts';
import { type Outline, outline } from './json-outline.ts';
import { parseReportJson } from './report-body.ts';

const LISTS = { rules: true, gaps: true, skipped: true, exempted: true, findings: true } as const;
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

/** Throws, without saying why, for a report that is not valid or not of the usual shape. */
function readOutline(bytes: Buffer): IncomingReport {
  const { frame, pieces } = outline(bytes) as Outline;
  const members = parseReportJson(frame) as Record<string, unknown>;
  const pieceOf = (name: string): Buffer | undefined =>
    Array.isArray(members[name]) ? pieces[members[name][0]] : undefined;
  const lists = Object.keys(LISTS).map((name) => pieceOf(name) as Buffer);
  const [host, view] = [pieceOf('host'), pieceOf('tmpfiles')];
  for (const piece of pieces) if (![...lists, host, view].includes(piece)) parseReportJson(piece);
  const envelope = envelopeSchema.parse({ ...members, host: parseReportJson(host as Buffer) });
  return {
    envelope,
    // Of one JSON array. It has the version, since a later one may keep fields that this one drops.
    digest: contentHash(`["${manifest.version}",${envelope.complete}`, ...lists.flatMap((list) => [',', list]), ']'),
    tmpfilesHash: view && contentHash(view),
    tmpfiles: () => view && viewSchema.parse(parseReportJson(view)),
    whole: () => readWhole(bytes),
  };
}

export function toIncomingReport(bytes: Buffer): IncomingReport {
  try {
    return readOutline(bytes);
  } catch {
    // This names what is wrong, if anything is. Otherwise the report is taken without its unknown members.
    const report = readWhole(bytes);
    const tmpfiles = viewSchema.parse((parseReportJson(bytes) as ScanReport).tmpfiles);
    return readOutline(Buffer.from(JSON.stringify({ ...report, tmpfiles })));
  }
}
