import { escapeBytes, toBytes } from '@hierwatch/contracts';
import { CommanderError } from 'commander';
import { EXIT } from './exit-codes.ts';
import { buildProgram } from './program.ts';

// A reader that stops early, as `| head` does, is no error. Any other write error must change the exit status.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code === 'EPIPE') return;
  process.stderr.write(`hierwatch-agent: cannot write the output: ${error.message}\n`);
  process.exit(EXIT.couldNotRun);
});

try {
  await buildProgram().parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? EXIT.clean : EXIT.couldNotRun;
  } else {
    const message = error instanceof Error ? error.message : String(error);
    const harmless = message.replace(/[^\P{Cc}\n]/gu, (control) => escapeBytes(toBytes(control)));
    const toJournal = process.argv[2] === 'run' && process.env.JOURNAL_STREAM && !process.stderr.isTTY;
    process.stderr.write(`${toJournal ? '<3>' : ''}hierwatch-agent: ${harmless}\n`);
    process.exitCode = EXIT.couldNotRun;
  }
}
