import type { Command } from 'commander';
import { rootOption } from './options.ts';

export function definePolicy(program: Command): void {
  const policy = program.command('policy').description('check a policy, or write one from a good tree');
  policy
    .command('check')
    .description('report a policy’s first mistake, and warn of patterns that match nothing')
    .argument('<file>')
    .addOption(rootOption())
    .action(async (file: string, { root }) => (await import('../commands/policy.ts')).checkCommand(file, root));
  policy
    .command('capture')
    .description('print a short policy that this tree passes')
    .argument('<path>', 'a directory or a file; with --root, as seen from inside it')
    .addOption(rootOption())
    .action(async (path: string, { root }) => (await import('../commands/policy.ts')).captureCommand(path, root));
}
