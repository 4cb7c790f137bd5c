import type { Command } from 'commander';
import { addScanOptions, formatOption } from './options.ts';
import { settingsOf } from './settings.ts';

export function defineExplain(program: Command): void {
  const command = addScanOptions(program.command('explain'))
    .description('say what a path is for, what governs it, when cleanup removes it, and what is wrong with it')
    .argument('<path>', 'as it is, or as a scan prints it; it need not exist')
    .addOption(formatOption('text', 'json'));
  command.action(async (path: string) =>
    (await import('../commands/explain.ts')).explainCommand(path, await settingsOf(command)),
  );
}
