import { type Command, Option } from 'commander';
import type { EnrolOptions } from '../commands/enrol.ts';
import { addConnectionOptions, configOption, stateDirOption } from './options.ts';
import { settingsOf } from './settings.ts';

export function defineEnrol(program: Command): void {
  const command = addConnectionOptions(program.command('enrol'))
    .alias('enroll')
    .description('register this host with a server')
    .addOption(new Option('--token <token>', 'an enrolment token').env('HIERWATCH_TOKEN'))
    .addOption(
      new Option('--token-file <file>', 'a file that holds the token, which keeps it out of ps').env(
        'HIERWATCH_TOKEN_FILE',
      ),
    )
    .option('--force', 'enrol as a new host, even if already enrolled')
    .addOption(stateDirOption())
    .addOption(configOption());
  command.action(async () => {
    const settings = await settingsOf<EnrolOptions>(command);
    // A flag wins over a variable, also across the two ways to give the token.
    const tokenFile = command.getOptionValueSource('token') === 'cli' ? undefined : settings.tokenFile;
    await (await import('../commands/enrol.ts')).enrolCommand({ ...settings, tokenFile });
  });
}
