import { REPORT_LIMITS, type ScanReport, scanReportSchema } from '@hierwatch/contracts';
import { readSmallTextFile } from './text-file.ts';

export function readReport(file: string): ScanReport {
  const text = readSmallTextFile(file === '-' ? '/dev/stdin' : file, REPORT_LIMITS.decompressedBytes);
  const notAScan = `${file === '-' ? 'Standard input' : file} is not the output of \`scan --format json\``;
  let content: unknown;
  try {
    content = JSON.parse(text);
  } catch (cause) {
    throw new Error(`${notAScan}: ${(cause as Error).message}.`, { cause });
  }
  const { data, error } = scanReportSchema.safeParse(content);
  if (data) return data;
  throw new Error(`${notAScan}: ${error.issues[0]?.path.join('.')}: ${error.issues[0]?.message}.`);
}
