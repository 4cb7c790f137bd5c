import { shellWord, unescapeBytes } from '@hierwatch/contracts';
import { scanIntoSpool } from '../delivery/scan-into-spool.ts';
import { ServerClient } from '../delivery/server-client.ts';
import type { DeliverySettings } from '../delivery/settings.ts';
import { terminalColours } from '../output/colours.ts';
import { formatControls, formatTrials } from '../output/policy-text.ts';
import { formatGaps, formatSummary } from '../output/scan-text.ts';
import { clockWarning, counted } from '../output/wording.ts';
import { warnAboutRoot } from '../root-warning.ts';
import type { ScanSettings } from '../run-scan.ts';

export async function reportCommand(options: ScanSettings & DeliverySettings): Promise<void> {
  const serverClient = new ServerClient(options);
  // Check the connection settings first, so that a mistake is reported before a long scan.
  const { server } = serverClient.connect().connection.endpoint;

  warnAboutRoot(options);
  const report = await scanIntoSpool(options);
  const rootFlag = report.root === '/' ? '' : ` --root ${shellWord(unescapeBytes(report.root))}`;
  const style = {
    colours: terminalColours(),
    all: false,
    howToListAll: `\`hierwatch-agent scan${rootFlag} --all\` lists them`,
  };
  console.log(
    [
      ...formatControls(report, style),
      ...formatTrials(report, style),
      ...formatGaps(report, style),
      ...formatSummary(report, style),
    ].join('\n'),
  );

  const { receipts, problem } = await serverClient.flush();
  const refusal = serverClient.spool.refusalOf(report.id);
  if (refusal) throw new Error(`${refusal}\nThe report is set aside in ${serverClient.spool.refusedDirectory}.`);
  const waiting = serverClient.spool.waiting();
  if (waiting.some(({ id }) => id === report.id)) {
    throw new Error(`${problem}\nKept for the next delivery: ${counted(waiting.length, 'report')}.`);
  }
  // A running daemon may have delivered this report first.
  const own = receipts.find(({ reportId }) => reportId === report.id);
  if (own?.clockSkewSeconds) console.error(clockWarning(own.clockSkewSeconds));
  const earlier = receipts.length > 1 ? `, after ${counted(receipts.length - 1, 'earlier report')}` : '';
  console.log(`Delivered to ${server}${earlier}${own ? `: ${own.opened} new, ${own.resolved} resolved` : ''}.`);
}
