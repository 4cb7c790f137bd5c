import { TOKEN_ROLES, type TokenRole, tokenNameSchema } from '@hierwatch/contracts';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { issueToken, listTokens, revokeToken, tokenStatus } from '../../access/auth/tokens.ts';
import { limitOf, SERVER } from '../../access/caller.ts';
import type { Context } from '../../platform/context.ts';
import { collectLimit, parseDuration } from './arguments.ts';
import { dataCommand } from './data-command.ts';
import { type Flags, loadSettings } from './settings.ts';
import { formatMoment, formatTable } from './table.ts';
import { printFrom, withDatabase, withNewOrExistingDatabase } from './with-database.ts';

function parseName(text: string): string {
  if (tokenNameSchema.safeParse(text).success) return text;
  throw new InvalidArgumentError('Give 1 to 100 printable characters.');
}

async function tokenTable(context: Context): Promise<string> {
  const rows = (await listTokens(context)).map((token) => [
    token.id,
    token.role,
    tokenStatus(token, context.clock()),
    formatMoment(token.createdAt),
    formatMoment(token.expiresAt),
    formatMoment(token.lastUsedAt),
    token.name ?? '',
    limitOf(token).join(' '),
  ]);
  return formatTable([['ID', 'ROLE', 'STATUS', 'CREATED', 'EXPIRES', 'LAST USED', 'NAME', 'LABELS'], ...rows]);
}

export function addTokenCommands(program: Command): void {
  const token = program.command('token').description('manage enrolment and API tokens');

  dataCommand(token, 'create', 'create a token and print it, this once')
    .addOption(new Option('--role <role>', 'what it may do').choices(TOKEN_ROLES).makeOptionMandatory())
    .option('--name <text>', 'what it is for', parseName)
    .option(
      '--label <name=value>',
      'only hosts that were assigned this label, which an enrol token assigns; may be repeated',
      collectLimit,
    )
    .option('--expires-in <duration>', 'such as 30m, 12h or 90d (default: never)', parseDuration)
    .action(async (flags: Flags & { role: TokenRole; name?: string; label?: string[]; expiresIn?: number }) => {
      const request = { role: flags.role, name: flags.name, labels: flags.label, lifetime: flags.expiresIn };
      const { secret } = await withNewOrExistingDatabase(loadSettings(flags), (context) =>
        issueToken(SERVER, context, request),
      );
      console.log(secret);
    });

  dataCommand(token, 'list', 'list tokens, without their secrets').action((flags: Flags) =>
    printFrom(flags, tokenTable),
  );

  dataCommand(token, 'revoke', 'stop a token from working')
    .argument('<id>', 'as "token list" shows it')
    .action(async (id: string, flags: Flags) => {
      const found = await withDatabase(loadSettings(flags), (context) => revokeToken(SERVER, context, id));
      // Not quoted, in case it is the secret itself.
      if (!found) throw new Error('there is no token with that id. "token list" shows the ids.');
    });
}
