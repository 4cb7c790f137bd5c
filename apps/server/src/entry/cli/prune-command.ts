import type { Command } from 'commander';
import { type MomentArgument, parseMoment } from './arguments.ts';
import { dataCommand } from './data-command.ts';
import { type Flags, loadSettings } from './settings.ts';
import { withDatabase } from './with-database.ts';

export function addPruneCommand(program: Command): void {
  dataCommand(program, 'prune', 'delete old scans and resolved findings now, for good')
    .requiredOption('--before <time>', 'a day or a time, at least 90 days ago', parseMoment)
    .action(async (flags: Flags & { before: MomentArgument }) => {
      const settings = loadSettings(flags);
      const before = flags.before(settings.timeZone);
      const { pruneBefore } = await import('../../operations/retention/prune.ts');
      const { horizon, scans, findings } = await withDatabase(settings, (context) => pruneBefore(context, before));
      console.log(`History begins at ${horizon.toISOString()}. Deleted scans: ${scans}, findings: ${findings}.`);
      if (horizon < before) console.log('The rest is kept for weekly reports that are still to be made.');
    });
}
