import { Command } from 'commander';
import { defineEnrol } from './cli/enrol.ts';
import { defineExplain } from './cli/explain.ts';
import { defineFixScript } from './cli/fix-script.ts';
import { definePolicy } from './cli/policy.ts';
import { defineReport } from './cli/report.ts';
import { defineRotateKey } from './cli/rotate-key.ts';
import { defineRun } from './cli/run.ts';
import { defineScan } from './cli/scan.ts';
import { defineScanNow, defineStatus } from './cli/status.ts';
import { defineTmpfiles } from './cli/tmpfiles.ts';
import { AGENT_VERSION } from './version.ts';

/** cli/ defines the commands. Their code, in commands/, is loaded only when one runs, which keeps start-up short. */
const DEFINITIONS = [
  defineScan,
  defineExplain,
  defineFixScript,
  definePolicy,
  defineTmpfiles,
  defineEnrol,
  defineRotateKey,
  defineReport,
  defineRun,
  defineStatus,
  defineScanNow,
];

export function buildProgram(): Command {
  const program = new Command('hierwatch-agent')
    .description('Audits the filesystem hierarchy of this host, and changes nothing on it.')
    .version(AGENT_VERSION)
    .exitOverride();
  for (const define of DEFINITIONS) define(program);
  return program;
}
