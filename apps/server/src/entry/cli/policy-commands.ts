import { readFile, stat } from 'node:fs/promises';
import { decodeTextFile, POLICY_LIMITS, type PolicyDetail } from '@hierwatch/contracts';
import type { Command } from 'commander';
import { SERVER } from '../../access/caller.ts';
import type { Labels } from '../../fleet/hosts/labels.ts';
import type { CoverageContext } from '../../fleet/policies/coverage.ts';
import { counted } from '../../platform/counted.ts';
import { codeOf, messageOf } from '../../platform/errors.ts';
import { collectLabel } from './arguments.ts';
import { dataCommand } from './data-command.ts';
import { type Flags, loadSettings } from './settings.ts';
import { formatLabels, formatMoment, formatTable } from './table.ts';
import { withDatabase, withNewOrExistingDatabase } from './with-database.ts';

type ApplyFlags = Flags & { label?: Labels; trial?: boolean };

async function readInput(limit: number): Promise<Buffer> {
  let bytes = Buffer.alloc(0);
  for await (const chunk of process.stdin) {
    bytes = Buffer.concat([bytes, chunk]);
    if (bytes.length > limit) throw new Error(`it is larger than the limit of ${POLICY_LIMITS.bytes} bytes`);
  }
  return bytes;
}

async function readPolicyFile(file: string): Promise<string> {
  try {
    if (file === '-') return decodeTextFile(await readInput(2 * POLICY_LIMITS.bytes));
    // UTF-16 takes twice the room.
    if ((await stat(file)).size > 2 * POLICY_LIMITS.bytes)
      throw new Error(`it is larger than the limit of ${POLICY_LIMITS.bytes} bytes`);
    return decodeTextFile(await readFile(file));
  } catch (cause) {
    const advice =
      codeOf(cause) === 'EACCES' ? '. The packaged command gives up root, so use: policy apply - < FILE' : '';
    throw new Error(`cannot read ${file}: ${messageOf(cause)}${advice}`, { cause });
  }
}

async function print(
  flags: Flags,
  work: (context: CoverageContext) => Promise<string>,
  open = withDatabase,
): Promise<void> {
  const settings = loadSettings(flags);
  console.log(await open(settings, (context) => work({ ...context, silentAfterHours: settings.silentAfterHours })));
}

function describeReach({ hosts, labels, coverage }: PolicyDetail): string[] {
  const { 'not-consented': unwilling, 'agent-too-old': old } = coverage;
  const which = Object.keys(labels).length > 0 ? `hosts that were assigned ${formatLabels(labels)}` : 'the whole fleet';
  return [
    `It applies to ${which}, now ${counted(hosts, 'host')}, from the next scan of each.`,
    ...(unwilling > 0 ? [`Not covered: ${counted(unwilling, 'host')} without accept-policy = true.`] : []),
    ...(old > 0 ? [`Not covered: ${counted(old, 'host')} whose agent is too old.`] : []),
  ];
}

async function apply(file: string, flags: ApplyFlags): Promise<void> {
  const text = await readPolicyFile(file);
  const { name } = await (await import('@hierwatch/audit/policy')).parsePolicy({ path: file, text });
  const { savePolicy } = await import('../../fleet/policies/store.ts');
  const { findPolicy } = await import('../../fleet/policies/queries.ts');
  await print(
    flags,
    async (context) => {
      const request = { text, labels: flags.label ?? {}, mode: flags.trial ? 'trial' : 'active' } as const;
      const isChanged = await savePolicy(SERVER, context, name, request);
      const policy = await findPolicy(SERVER, context, name);
      const outcome = `${name} ${isChanged ? 'is now' : 'is unchanged'} at version ${policy.version}, ${flags.trial ? 'on trial' : 'active'}.`;
      return [outcome, ...describeReach(policy)].join('\n');
    },
    withNewOrExistingDatabase,
  );
}

async function policyTable(context: CoverageContext): Promise<string> {
  const { listPolicies } = await import('../../fleet/policies/queries.ts');
  const rows = (await listPolicies(SERVER, context)).map(
    ({ name, version, mode, labels, hosts, coverage, createdAt, author }) => [
      ...[name, String(version), mode, formatLabels(labels) || 'the fleet', `${coverage.current} of ${hosts}`],
      ...[formatMoment(new Date(createdAt)), author],
    ],
  );
  return formatTable([['NAME', 'VERSION', 'MODE', 'APPLIES TO', 'COVERED', 'CHANGED', 'BY'], ...rows]);
}

export function addPolicyCommands(program: Command): void {
  const policy = program.command('policy').description('manage the policies that consenting hosts fetch');

  dataCommand(policy, 'apply', 'store a policy, or a new version of it')
    .argument('<file>', 'the policy, or - for standard input')
    .option(
      '--label <name=value>',
      'only hosts that were assigned this label; may be repeated (default: the whole fleet)',
      collectLabel,
    )
    .option('--trial', 'show what it finds, without counting it anywhere')
    .action(apply);

  dataCommand(policy, 'list', 'list the policies, and how many hosts have run each').action((flags: Flags) =>
    print(flags, policyTable),
  );

  dataCommand(policy, 'remove', 'take a policy off its hosts; its versions stay')
    .argument('<name>', 'as "policy list" shows it')
    .action((name: string, flags: Flags) =>
      print(flags, async (context) => {
        await (await import('../../fleet/policies/store.ts')).removePolicy(SERVER, context, name);
        return `${name} is removed. Its findings close as disabled at the next scan of each host.`;
      }),
    );
}
