import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { coversNoHosts, labelSelectorSchema, NO_HOSTS_COVERED, whyNoHosts } from '@hierwatch/contracts';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { SERVER } from '../../access/caller.ts';
import { COMMAND_LINE, recordChange } from '../../platform/audit-log/record.ts';
import type { Context } from '../../platform/context.ts';
import { after, DAY } from '../../platform/time.ts';
import { everyPage } from '../../views/exports/stream.ts';
import { type MomentArgument, parseMoment } from './arguments.ts';
import { dataCommand } from './data-command.ts';
import { type Flags, loadSettings } from './settings.ts';
import { formatMoment, formatTable } from './table.ts';
import { printFrom, withDatabase } from './with-database.ts';

const FORMATS = ['pdf', 'csv', 'controls-csv', 'json'] as const;
type Format = (typeof FORMATS)[number];

function parseLabel(text: string): string {
  if (labelSelectorSchema.safeParse(text).success) return text;
  throw new InvalidArgumentError('Give NAME=VALUE.');
}

async function reportTable(context: Context): Promise<string> {
  const { listAuditReports } = await import('../../reporting/reports/queries.ts');
  const rows = [['ID', 'FROM', 'TO', 'SCOPE']];
  for await (const page of everyPage((query) => listAuditReports(SERVER, context, query))) {
    for (const { id, from, to, label } of page) {
      rows.push([id, formatMoment(new Date(from)), formatMoment(new Date(to)), label ?? 'the fleet']);
    }
  }
  return formatTable(rows);
}

async function printReport(context: Context, id: string, format: Format): Promise<void> {
  const { readAuditReport, reportControlsCsv, reportCsv, reportJson } = await import(
    '../../reporting/reports/queries.ts'
  );
  const report = await readAuditReport(SERVER, context, id);
  if (format === 'pdf' && process.stdout.isTTY) throw new Error('send the PDF to a file, as in: > report.pdf');
  const content =
    format === 'pdf'
      ? [await (await import('../../reporting/reports/pdf/index.ts')).renderReportPdf(report)]
      : { csv: reportCsv, 'controls-csv': reportControlsCsv, json: reportJson }[format](SERVER, context, id);
  await pipeline(Readable.from(content), process.stdout, { end: false });
}

export function addReportCommands(program: Command): void {
  const report = program.command('report').description('make, list and export audit reports');

  dataCommand(report, 'create', 'make a report and print its id')
    .option('--from <time>', 'the start of the period (default: a week before its end)', parseMoment)
    .option('--to <time>', 'its end (default: now)', parseMoment)
    .option('--label <name=value>', 'only the hosts that were assigned this label', parseLabel)
    .action(async (flags: Flags & { from?: MomentArgument; to?: MomentArgument; label?: string }) => {
      const settings = loadSettings(flags);
      const { createAuditReport } = await import('../../reporting/reports/create.ts');
      const { timeZone } = settings;
      const to = flags.to?.(timeZone) ?? new Date();
      const from = flags.from?.(timeZone) ?? after(to, -7 * DAY);
      const request = { from, to, label: flags.label ?? null, timeZone, createdBy: COMMAND_LINE };
      const made = await withDatabase(settings, (context) =>
        createAuditReport({ ...context, silentAfterHours: settings.silentAfterHours }, request, (queries, entry) =>
          recordChange(queries, {
            at: context.clock(),
            actor: COMMAND_LINE,
            action: 'report.create',
            subject: entry.id,
          }),
        ),
      );
      if (coversNoHosts(made)) console.error(`${NO_HOSTS_COVERED}. ${whyNoHosts(made)}`);
      console.log(made.id);
    });

  dataCommand(report, 'list', 'list the archive, the latest period first').action((flags: Flags) =>
    printFrom(flags, reportTable),
  );

  dataCommand(report, 'export', 'write a report to standard output')
    .argument('<id>', 'as "report list" shows it')
    .addOption(new Option('--format <format>', 'which of its files').choices(FORMATS).default('pdf'))
    .action((id: string, flags: Flags & { format: Format }) =>
      withDatabase(loadSettings(flags), (context) => printReport(context, id, flags.format)),
    );
}
