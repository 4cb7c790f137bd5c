import { deliverReport } from '../delivery/server-client.ts';
import { parseServerUrl } from '../delivery/server-url.ts';
import { AgentState } from '../delivery/state.ts';
import { terminalColours } from '../output/colours.ts';
import { formatGaps, formatSummary } from '../output/scan-text.ts';
import { runScan, type ScanSettings } from '../run-scan.ts';

export async function reportCommand(options: ScanSettings & { server?: string; stateDir?: string }): Promise<void> {
  const state = new AgentState(options.stateDir);
  const identity = state.readIdentity();
  if (!identity) {
    throw new Error(
      `This host is not enrolled: ${state.directory} holds no identity. Run \`hierwatch-agent enrol\` first.`,
    );
  }
  const server = options.server === undefined ? identity.server : parseServerUrl(options.server);

  const report = { ...(await runScan(options)), sequence: state.takeSequence() };
  const style = { colours: terminalColours(), all: false };
  console.log([...formatGaps(report, style), ...formatSummary(report, style)].join('\n'));
  const { opened, resolved } = await deliverReport({ ...identity, server }, report);
  console.log(`Delivered to ${server}: ${opened} new, ${resolved} resolved.`);
}
