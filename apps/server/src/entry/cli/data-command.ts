import type { Command } from 'commander';

/** A subcommand with the flags that say where the data is. */
export function dataCommand(parent: Command, name: string, description: string): Command {
  return parent
    .command(name)
    .description(description)
    .option('--config <file>', 'the config file')
    .option('--data-dir <dir>', 'the directory of the SQLite database')
    .option('--database-url <url>', 'use PostgreSQL instead; keep a password out of ps with HIERWATCH_DATABASE_URL');
}
