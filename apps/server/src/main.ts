import { createProgram } from './cli/program.ts';
import { messageOf } from './errors.ts';

try {
  await createProgram().parseAsync();
} catch (error) {
  console.error(`hierwatch-server: ${messageOf(error)}`);
  process.exitCode = 1;
}
