import type { Command } from 'commander';
import { SERVER } from '../../access/caller.ts';
import { createEnrolmentCommand } from '../../operations/downloads/add-host.ts';
import { PackageStore } from '../../operations/downloads/package-store.ts';
import { browserUrl } from './addresses.ts';
import { collectLimit, parseDuration, parseOrigin } from './arguments.ts';
import { dataCommand } from './data-command.ts';
import { defaultPackagesDirectory } from './locations.ts';
import { loadRepository } from './repository-settings.ts';
import { type Flags, loadSettings } from './settings.ts';
import { readPem } from './tls.ts';
import { withNewOrExistingDatabase } from './with-database.ts';

export function addAddHostCommand(program: Command): void {
  dataCommand(program, 'add-host', 'print one command that installs the agent on a host and enrols it')
    .option('--url <url>', 'where hosts reach the server (default: from the settings)', parseOrigin)
    .option('--expires-in <duration>', 'how long the command works, such as 30m or 7d (default: 1d)', parseDuration)
    .option('--label <name=value>', 'assign this label to each host; may be repeated', collectLimit)
    .option('--ca-file <file>', "the private CA behind the server's certificate")
    .option('--packages-dir <dir>', 'the agent packages that the server offers')
    .action(async (flags: Flags & { url?: string; expiresIn?: number; caFile?: string; label?: string[] }) => {
      const settings = loadSettings(flags);
      const packages = new PackageStore(settings.packagesDir ?? defaultPackagesDirectory());
      const repository = loadRepository(settings);
      const request = {
        labels: flags.label,
        url: flags.url ?? browserUrl(settings),
        lifetime: flags.expiresIn,
        caCertificate: flags.caFile === undefined ? undefined : readPem('--ca-file', flags.caFile),
      };
      const made = await withNewOrExistingDatabase(settings, (context) =>
        createEnrolmentCommand(SERVER, { ...context, repository }, packages, request),
      );
      console.error([...made.warnings, `Run this as root on each host, before ${made.expiresAt}:`].join('\n'));
      console.log(made.command);
    });
}
