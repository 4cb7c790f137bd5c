import { createHmac } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { SENDER_HEADERS } from '@hierwatch/contracts';

function readKernelValue(path: string): string | undefined {
  try {
    return readFileSync(path, 'latin1').trim() || undefined;
  } catch {
    return undefined;
  }
}

/** Headers that identify this running machine, so that the server can tell a clone from its original. */
export function senderHeaders(): Record<string, string> {
  const bootId = readKernelValue('/proc/sys/kernel/random/boot_id');
  const hardware = readKernelValue('/sys/class/dmi/id/product_uuid')?.toLowerCase();
  const name = hostname().replace(/[^\w.-]/g, '_');
  return {
    [SENDER_HEADERS.clock]: String(Math.floor(Date.now() / 1000)),
    ...(name && { [SENDER_HEADERS.hostname]: name }),
    ...(bootId && { [SENDER_HEADERS.bootId]: bootId }),
    ...(hardware && {
      [SENDER_HEADERS.hardwareId]: createHmac('sha256', 'hierwatch').update(hardware).digest('hex').slice(0, 32),
    }),
  };
}
