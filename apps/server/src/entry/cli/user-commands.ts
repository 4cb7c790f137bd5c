import { type Invitation, USER_ROLES, type UserRole, usernameSchema } from '@hierwatch/contracts';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { createUser, resetUser } from '../../access/accounts/users.ts';
import { COMMAND_LINE } from '../../platform/audit-log/record.ts';
import type { Context } from '../../platform/context.ts';
import { browserUrl } from './addresses.ts';
import { parseOrigin } from './arguments.ts';
import { dataCommand } from './data-command.ts';
import { type Flags, loadSettings } from './settings.ts';
import { formatMoment, formatTable } from './table.ts';
import { printFrom, withDatabase } from './with-database.ts';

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
  ]);
  return formatTable([['NAME', 'ROLE', 'STATUS', 'SIGNS IN WITH', 'LAST SIGN-IN'], ...rows]);
}

async function printLink(
  flags: LinkFlags,
  make: (context: Context, inviter: { actor: string; origin: string }) => Promise<Invitation>,
): Promise<void> {
  const settings = loadSettings(flags);
  const inviter = { actor: COMMAND_LINE, origin: flags.url ?? browserUrl(settings) };
  const { user, link, expiresAt } = await withDatabase(settings, (context) => make(context, inviter));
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
    .addOption(url)
    .action((username: string, flags: LinkFlags & { role: UserRole }) =>
      printLink(flags, (context, inviter) => createUser(context, inviter, { username, role: flags.role })),
    );

  dataCommand(user, 'reset-password', "end a user's password and sessions, and print a one-time link")
    .argument('<name>', 'as "user list" shows it')
    .addOption(url)
    .action((username: string, flags: LinkFlags) =>
      printLink(flags, (context, inviter) => resetUser(context, inviter, { username })),
    );
}
