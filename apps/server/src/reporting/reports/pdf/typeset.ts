import { buffer } from 'node:stream/consumers';
import { type AuditReport, coversNoHosts } from '@hierwatch/contracts';
import { writeControls } from './controls.ts';
import { writeChanges, writePriorities, writeTimeToFix } from './findings.ts';
import { reserveContents, writeHeadsAndFeet } from './header-and-footer.ts';
import { writeHosts, writeUnseenHosts } from './hosts.ts';
import { writeMethod } from './method.ts';
import { writeRules } from './rules.ts';
import { Sheet } from './sheet.ts';
import { writeNoHosts, writeSummary } from './summary.ts';
import { writeWaivers } from './waivers.ts';
import { type Dates, datesIn } from './wording.ts';

const SECTIONS: [title: string, write: (sheet: Sheet, report: AuditReport, dates: Dates) => void][] = [
  ['Priorities', writePriorities],
  ['New, fixed and oldest findings', writeChanges],
  ['Results per control', writeControls],
  ['Results per rule', writeRules],
  ['Results per host', writeHosts],
  ['Time to fix', writeTimeToFix],
  ['Waivers in force', writeWaivers],
  ['Silent and incomplete hosts', writeUnseenHosts],
  ['Scope and method', writeMethod],
];

function writeBody(sheet: Sheet, report: AuditReport, dates: Dates): void {
  const sections = SECTIONS.filter(([, write]) => write !== writeControls || report.controls);
  writeSummary(sheet, report, dates);
  sheet.newPage();
  const fillContents = reserveContents(sheet, sheet.sections.length + sections.length);
  for (const [title, write] of sections) {
    sheet.section(title);
    write(sheet, report, dates);
  }
  fillContents();
}

/** The same report always gives the same bytes. It keeps its thread busy until it is done. */
export async function typesetReport(report: AuditReport): Promise<Buffer> {
  const { default: PDFDocument } = await import('pdfkit');
  const dates = datesIn(report.timeZone);
  const document = new PDFDocument({
    size: 'A4',
    margin: 0,
    bufferPages: true,
    // No default font: Helvetica is not in the bundle, and pdfkit rereads on every use a font that has two names.
    font: '',
    lang: 'en',
    displayTitle: true,
    // pdfkit derives the file's id from these.
    info: {
      Title: `Hierwatch audit report, ${dates.day(report.from)} to ${dates.day(report.to)}`,
      Subject: `Report ${report.id}`,
      Creator: 'Hierwatch',
      CreationDate: new Date(report.createdAt),
    },
  });
  const sheet = new Sheet(document);
  (coversNoHosts(report) ? writeNoHosts : writeBody)(sheet, report, dates);
  writeHeadsAndFeet(sheet, report, dates);
  document.end();
  return buffer(document);
}
