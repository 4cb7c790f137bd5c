import { readFileSync, readlinkSync } from 'node:fs';
import { explain } from '@hierwatch/audit';
import { type Bytes, toBytes, unescapeBytes } from '@hierwatch/contracts';
import { EXIT } from '../exit-codes.ts';
import { terminalColours } from '../output/colours.ts';
import { formatExplanation } from '../output/explain-text.ts';
import { loadPolicies } from '../policy/load.ts';
import { warnAboutRoot } from '../root-warning.ts';
import type { ScanSettings } from '../run-scan.ts';

/** Node replaces what is not UTF-8 in an argument, but the kernel still has the bytes. */
function rawArgument(text: string): Bytes {
  if (!text.includes('\ufffd')) return toBytes(text);
  const words = readFileSync('/proc/self/cmdline', 'latin1').split('\0');
  return words.findLast((word) => Buffer.from(word, 'latin1').toString() === text) ?? toBytes(text);
}

export async function explainCommand(path: string, options: ScanSettings & { format: 'text' | 'json' }): Promise<void> {
  if (path === '') throw new Error('The path is empty.');
  warnAboutRoot(options);
  const raw = rawArgument(path);
  const explanation = await explain({
    ...options,
    ...(await loadPolicies(options)),
    root: toBytes(options.root),
    // Try the path as a scan prints it first. Otherwise a file literally named "a\x01" could hide the one meant.
    spellings: raw === toBytes(path) ? [unescapeBytes(path), raw] : [raw],
    workingDirectory: path.startsWith('/') ? undefined : readlinkSync('/proc/self/cwd', 'latin1'),
  });
  process.exitCode = explanation.complete ? EXIT.clean : EXIT.incomplete;
  process.stdout.write(
    options.format === 'json'
      ? `${JSON.stringify(explanation, null, 2)}\n`
      : formatExplanation(explanation, terminalColours(), process.stdout.columns),
  );
}
