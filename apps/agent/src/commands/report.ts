import { Courier } from '../delivery/courier.ts';
import { scanIntoSpool } from '../delivery/scan-into-spool.ts';
import type { DeliverySettings } from '../delivery/settings.ts';
import { terminalColours } from '../output/colours.ts';
import { formatGaps, formatSummary } from '../output/scan-text.ts';
import { counted } from '../output/wording.ts';
import type { ScanSettings } from '../run-scan.ts';

export async function reportCommand(options: ScanSettings & DeliverySettings): Promise<void> {
  const courier = new Courier(options);
  // A wrong setting shows now, not after the scan.
  const { server } = courier.connect().connection.endpoint;

  const report = await scanIntoSpool(options);
  const style = { colours: terminalColours(), all: false };
  console.log([...formatGaps(report, style), ...formatSummary(report, style)].join('\n'));

  const { receipts, problem } = await courier.flush();
  const refusal = courier.spool.refusalOf(report.id);
  if (refusal) throw new Error(`${refusal}\nThe report is set aside in ${courier.spool.refusedDirectory}.`);
  const waiting = courier.spool.waiting();
  if (waiting.some(({ id }) => id === report.id)) {
    throw new Error(`${problem}\nKept for the next delivery: ${counted(waiting.length, 'report')}.`);
  }
  // A running daemon may have taken it first.
  const own = receipts.find(({ reportId }) => reportId === report.id);
  const earlier = receipts.length > 1 ? `, after ${counted(receipts.length - 1, 'earlier report')}` : '';
  console.log(`Delivered to ${server}${earlier}${own ? `: ${own.opened} new, ${own.resolved} resolved` : ''}.`);
}
