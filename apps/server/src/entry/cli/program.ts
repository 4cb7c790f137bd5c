import { Command } from 'commander';
import manifest from '../../../package.json' with { type: 'json' };
import { createSignInLink } from '../../access/auth/sign-in-links.ts';
import { addAddHostCommand } from './add-host-command.ts';
import { browserUrl } from './addresses.ts';
import { parseOrigin } from './arguments.ts';
import { addBackupCommands } from './backup-commands.ts';
import { dataCommand } from './data-command.ts';
import { addHostCommands } from './host-commands.ts';
import { addPolicyCommands } from './policy-commands.ts';
import { addPruneCommand } from './prune-command.ts';
import { addReportCommands } from './report-commands.ts';
import { DEFAULTS, type Flags, loadSettings } from './settings.ts';
import { addTokenCommands } from './token-commands.ts';
import { addUserCommands } from './user-commands.ts';
import { withDatabase, withNewOrExistingDatabase } from './with-database.ts';

export function createProgram(): Command {
  const program = new Command('hierwatch-server').description(manifest.description).version(manifest.version);

  dataCommand(program, 'start', 'serve the API and the dashboard')
    .option('--host <address>', `the address to listen on (default: ${DEFAULTS.host})`)
    .option('--port <number>', `the port to listen on, or 0 for any free one (default: ${DEFAULTS.port})`)
    .option('--public-url <url>', 'where browsers reach the server, if behind a proxy')
    .option('--tls-cert <file>', 'serve HTTPS with this PEM certificate chain; SIGHUP reloads it')
    .option('--tls-key <file>', "the certificate's private key")
    .option('--packages-dir <dir>', 'the agent packages to offer')
    .option('--trust-proxy <addresses>', 'proxies whose X-Forwarded headers count, separated by commas')
    .option(
      '--silent-after-hours <hours>',
      `when an unscanned host turns silent (default: ${DEFAULTS.silentAfterHours})`,
    )
    .option(
      '--retention-days <days>',
      `how long scans and resolved findings are kept (default: ${DEFAULTS.retentionDays})`,
    )
    .option('--time-zone <zone>', `in which weekly reports fall due (default: ${DEFAULTS.timeZone})`)
    .option('--log-level <level>', `silent, error, warn, info or debug (default: ${DEFAULTS.logLevel})`)
    .action(async (flags: Flags) => {
      const settings = loadSettings(flags);
      const { start } = await import('./start.ts');
      await start(settings);
    });

  addAddHostCommand(program);
  addBackupCommands(program);
  addHostCommands(program);
  addPolicyCommands(program);
  addPruneCommand(program);
  addReportCommands(program);
  addTokenCommands(program);
  addUserCommands(program);

  dataCommand(program, 'sign-in-link', 'print a link that signs a user in once')
    .option('--user <name>', 'whom to sign in (default: the first admin)')
    .option('--url <url>', 'where browsers reach the server (default: from the settings)', parseOrigin)
    .action(async (flags: Flags & { user?: string; url?: string }) => {
      const settings = loadSettings(flags);
      const origin = flags.url ?? browserUrl(settings);
      const open = flags.user === undefined ? withNewOrExistingDatabase : withDatabase;
      console.log(await open(settings, (context) => createSignInLink(context, origin, flags.user)));
    });

  return program;
}
