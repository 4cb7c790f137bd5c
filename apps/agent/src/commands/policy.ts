import { resolve } from 'node:path';
import { parsePolicy } from '@hierwatch/audit/policy';
import { capturePolicy, checkPolicy } from '@hierwatch/audit/policy-tools';
import { unescapeBytes } from '@hierwatch/contracts';
import { counted } from '../output/wording.ts';
import { readPolicyFile } from '../policy/local.ts';

export async function checkCommand(path: string, root: string): Promise<void> {
  const file = readPolicyFile(path);
  const policy = await parsePolicy(file);
  const warnings = await checkPolicy(policy, file.text, root);
  for (const { line, message } of warnings) console.error(`${path}${line ? `:${line}` : ''}: warning: ${message}`);
  const parts = [counted(policy.rules.length, 'rule'), ...policy.benchmarks, counted(warnings.length, 'warning')];
  console.log(`${path} is a valid policy, named ${policy.name}: ${parts.join(', ')}.`);
}

export function captureCommand(path: string, root: string): void {
  if (root !== '/' && !path.startsWith('/'))
    throw new Error('With --root, give the path as seen from inside it, such as /srv.');
  process.stdout.write(capturePolicy(unescapeBytes(resolve(path)), root));
}
