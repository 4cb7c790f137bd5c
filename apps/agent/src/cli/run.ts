import { type Command, Option } from 'commander';
import {
  addConnectionOptions,
  addPolicyOptions,
  configOption,
  profileOption,
  rootOption,
  stateDirOption,
  systemdVersionOption,
  threadsOption,
} from './options.ts';
import { settingsOf } from './settings.ts';

export function socketOption(): Option {
  return new Option('--socket <path>', 'the daemon’s Unix socket').env('HIERWATCH_SOCKET');
}

export function defineRun(program: Command): void {
  const command = addConnectionOptions(addPolicyOptions(program.command('run')))
    .description('run as a daemon: scan on a schedule, and deliver the results')
    .addOption(rootOption())
    .addOption(profileOption())
    .addOption(systemdVersionOption())
    .addOption(threadsOption('1'))
    .addOption(socketOption())
    .addOption(stateDirOption())
    .addOption(configOption());
  command.action(async () => {
    await (await import('../commands/run.ts')).runCommand(() => settingsOf(command));
  });
}
