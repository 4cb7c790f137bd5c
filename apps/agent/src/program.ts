import { SEVERITIES } from '@hierwatch/contracts';
import { Command, Option } from 'commander';
import {
  asOfOption,
  formatOption,
  profileOption,
  rootOption,
  stateDirOption,
  systemdVersionOption,
} from './options.ts';
import { AGENT_VERSION } from './version.ts';

const SCAN_EXIT_HELP = `
Exit status:
  0  clean
  1  findings at or above --fail-on
  2  could not run
  3  no such findings, but something could not be seen`;

/** Each command's code is loaded only when it runs, which keeps start-up short. */
export function buildProgram(): Command {
  const program = new Command('hierwatch-agent')
    .description('Audits the filesystem hierarchy of this host, and changes nothing on it.')
    .version(AGENT_VERSION)
    .exitOverride();

  program
    .command('scan')
    .description('audit this host or an image, and print the result')
    .addOption(rootOption())
    .addOption(formatOption('text', 'json'))
    .addOption(profileOption())
    .addOption(systemdVersionOption())
    .addOption(
      new Option('--fail-on <severity>', 'the lowest severity that gives exit status 1')
        .env('HIERWATCH_FAIL_ON')
        .choices(SEVERITIES)
        .default('medium'),
    )
    .addOption(asOfOption())
    .option('--all', 'in text, list every finding, gap, skipped place and exemption')
    .addHelpText('after', SCAN_EXIT_HELP)
    .action(async (options) => (await import('./commands/scan.ts')).scanCommand(options));

  program
    .command('tmpfiles')
    .description('look into tmpfiles.d')
    .command('plan')
    .description('list what systemd-tmpfiles would change, without changing anything')
    .option('--create', 'create and adjust paths')
    .option('--clean', 'remove what has passed its age, as the daily timer does')
    .option('--remove', 'carry out r, R and D lines')
    .option('--boot', 'include lines marked with !; a boot is --create --remove --boot')
    .addOption(rootOption())
    .addOption(systemdVersionOption())
    .addOption(asOfOption())
    .addOption(formatOption('text', 'json'))
    .action(async (options) => (await import('./commands/tmpfiles-plan.ts')).planCommand(options));

  program
    .command('enrol')
    .alias('enroll')
    .description('register this host with a server')
    .addOption(new Option('--server <url>', 'the server’s address').env('HIERWATCH_SERVER').makeOptionMandatory())
    .addOption(new Option('--token <token>', 'an enrolment token').env('HIERWATCH_TOKEN'))
    .addOption(
      new Option('--token-file <file>', 'a file that holds the token, which keeps it out of ps').env(
        'HIERWATCH_TOKEN_FILE',
      ),
    )
    .option('--force', 'enrol as a new host, even if already enrolled')
    .addOption(stateDirOption())
    .action(async (options, command: Command) => {
      // A flag wins over a variable, also across the two ways to give the token.
      const tokenFile = command.getOptionValueSource('token') === 'cli' ? undefined : options.tokenFile;
      await (await import('./commands/enrol.ts')).enrolCommand({ ...options, tokenFile });
    });

  program
    .command('report')
    .description('scan once and deliver the result to the server')
    .addOption(rootOption())
    .addOption(profileOption())
    .addOption(systemdVersionOption())
    .addOption(asOfOption())
    .addOption(
      new Option('--server <url>', 'the server’s address, if it has changed since enrolment').env('HIERWATCH_SERVER'),
    )
    .addOption(stateDirOption())
    .action(async (options) => (await import('./commands/report.ts')).reportCommand(options));

  return program;
}
