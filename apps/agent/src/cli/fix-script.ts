import { SEVERITIES } from '@hierwatch/contracts';
import { type Command, Option } from 'commander';
import { addScanOptions } from './options.ts';
import { settingsOf } from './settings.ts';

function repeatable(flags: string, description: string): Option {
  return new Option(flags, `${description}; may be repeated`)
    .argParser((value, earlier: string[]) => [...earlier, value])
    .default([], 'all');
}

export function defineFixScript(program: Command): void {
  const command = addScanOptions(program.command('fix-script'))
    .description('print a script or a playbook that fixes findings, for you to review and run')
    .addOption(
      new Option('--format <format>', 'a bash script or an Ansible playbook')
        .choices(['bash', 'ansible'])
        .default('bash'),
    )
    .option('--from <file>', 'take the findings from a scan’s JSON, or - for standard input, instead of scanning')
    .addOption(repeatable('--rule <id>', 'only findings of this rule'))
    .addOption(repeatable('--path <path>', 'only findings at or below this path'))
    .addOption(new Option('--severity <lowest>', 'only findings of this severity or higher').choices(SEVERITIES));
  command.action(async () => {
    const { fixScriptCommand } = await import('../commands/fix-script.ts');
    const settings = await settingsOf<Parameters<typeof fixScriptCommand>[0]>(command);
    if (settings.from === undefined) (await import('../root-warning.ts')).warnAboutRoot(settings);
    await fixScriptCommand(settings);
  });
}
