import { planTmpfiles } from '@hierwatch/audit';
import { type PlanOperation, type TmpfilesPlan, toBytes } from '@hierwatch/contracts';
import { EXIT } from '../exit-codes.ts';
import { terminalColours } from '../output/colours.ts';
import { planTextLines } from '../output/plan-text.ts';
import { printLines } from '../output/print-lines.ts';
import { warnAboutRoot } from '../root-warning.ts';

type PlanOptions = Partial<Record<PlanOperation | 'boot', boolean>> & {
  root: string;
  systemdVersion?: number;
  asOf?: Date;
  format: 'text' | 'json';
};

/** One change a line: a million of them would not fit in one string. */
function* planJsonLines({ changes, ...rest }: TmpfilesPlan): Generator<string> {
  yield JSON.stringify(rest, null, 2).replace(/\n}$/, ',\n  "changes": [');
  for (const [index, change] of changes.entries())
    yield `    ${JSON.stringify(change)}${index < changes.length - 1 ? ',' : ''}`;
  yield '  ]\n}';
}

export async function planCommand(options: PlanOptions): Promise<void> {
  const operations = (['create', 'clean', 'remove'] as const).filter((operation) => options[operation]);
  if (operations.length === 0) throw new Error('Give at least one of --create, --clean and --remove.');
  warnAboutRoot(options);
  const { root, boot = false, asOf, systemdVersion } = options;
  const plan = planTmpfiles(toBytes(root), { operations, boot, asOf, systemdVersion });
  process.exitCode = plan.complete ? EXIT.clean : EXIT.incomplete;
  await printLines(options.format === 'json' ? planJsonLines(plan) : planTextLines(plan, root, terminalColours()));
}
