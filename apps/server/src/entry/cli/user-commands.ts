import { type Invitation, USER_ROLES, type UserRole, usernameSchema } from '@hierwatch/contracts';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { createUser, resetUser } from '../../access/accounts/users.ts';
import { limitOf, SERVER } from '../../access/caller.ts';
import type { Context } from '../../platform/context.ts';
import { browserUrl } from './addresses.ts';
import { collectLimit, parseOrigin } from './arguments.ts';
import { dataCommand } from './data-command.ts';
import { type Flags, loadSettings } from './settings.ts';
import { formatMoment, formatTable } from './table.ts';
import { printFrom, withDatabase, withNewOrExistingDatabase } from './with-database.ts';

type LinkFlags = Flags & { url?: string };

function parseUsername(text: string): string {
  const { error } = usernameSchema.safeParse(text);
  if (error) throw new InvalidArgumentError(`It ${error.issues[0]?.message}.`);
  return text;
}

async function userTable({ database }: Context): Promise<string> {
  const users = await database.read.user.findMany({ orderBy: { username: 'asc' } });
  const rows = users.map((user) => [
    user.username,
    user.role,
    user.disabledAt ? 'disabled' : 'active',
    user.oidcIssuer ? 'oidc' : user.passwordHash ? 'password' : 'link',
    formatMoment(user.lastSignInAt),
    limitOf(user).join(' '),
  ]);
  return formatTable([['NAME', 'ROLE', 'STATUS', 'SIGNS IN WITH', 'LAST SIGN-IN', 'LABELS'], ...rows]);
}

async function printLink(
  flags: LinkFlags,
  make: (context: Context, origin: string) => Promise<Invitation>,
  open = withDatabase,
): Promise<void> {
  const settings = loadSettings(flags);
  const origin = flags.url ?? browserUrl(settings);
  const { user, link, expiresAt } = await open(settings, (context) => make(context, origin));
  console.error(`With this link ${user.username} can set a password. It works once, before ${expiresAt}:`);
  console.log(link);
}

export function addUserCommands(program: Command): void {
  const user = program.command('user').description('list and create users, and reset their passwords');
  const url = new Option('--url <url>', 'where browsers reach the server (default: from the settings)').argParser(
    parseOrigin,
  );

  dataCommand(user, 'list', 'list users').action((flags: Flags) => printFrom(flags, userTable));

  dataCommand(user, 'create', 'create a user, and print a one-time link')
    .argument('<name>', 'the username', parseUsername)
    .addOption(new Option('--role <role>', 'what they may do').choices(USER_ROLES).makeOptionMandatory())
    .option('--label <name=value>', 'only hosts that were assigned this label; may be repeated', collectLimit)
    .addOption(url)
    .action((username: string, flags: LinkFlags & { role: UserRole; label?: string[] }) =>
      printLink(
        flags,
        (context, origin) => createUser(SERVER, context, origin, { username, role: flags.role, labels: flags.label }),
        withNewOrExistingDatabase,
      ),
    );

  dataCommand(user, 'reset-password', "end a user's password and sessions, and print a one-time link")
    .argument('<name>', 'as "user list" shows it')
    .addOption(url)
    .action((username: string, flags: LinkFlags) =>
      printLink(flags, (context, origin) => resetUser(SERVER, context, origin, { username })),
    );
}
