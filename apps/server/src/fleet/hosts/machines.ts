// Which live machine holds a host. A new boot id looks the same for a reboot and for a clone, so it takes the host,
// and the earlier boot is remembered with where the host stood. Only that boot's return proves a clone.
import type { Host } from '../../generated/prisma/client.ts';

/** The machine behind a request. */
export interface Sender {
  bootId?: string | undefined;
  hardwareId?: string | undefined;
  /** What the host's own clock said as it sent the request, in milliseconds. */
  clockAt?: number | undefined;
  /** When the request began, in milliseconds. */
  arrivedAt: number;
}

export interface Numbering {
  /** Sequence numbers are unique among the scans after this one. A restore starts them afresh. */
  afterScanId: number;
  /** The boot that delivered the latest scan. */
  bootId?: string | undefined;
}

export interface EarlierBoot {
  bootId: string;
  replacedAt: number;
  latestScanId: number | null;
  /** Names a ScanPart. */
  factsHash: string;
  numbering: Numbering;
}

export interface Machines {
  bootId?: string | undefined;
  hardwareId?: string | undefined;
  numbering: Numbering;
  /** Oldest first. */
  earlier: EarlierBoot[];
  refusedBootIds: string[];
}

export type Verdict =
  { is: 'holder' | 'newcomer' } | { is: 'clone'; kind: 'hardware' | 'boot' } | { is: 'original'; boot: EarlierBoot };

export const REMEMBERED_BOOTS = 32;

export function machinesOf({ machines }: Pick<Host, 'machines'>): Machines {
  return machines
    ? (JSON.parse(machines) as Machines)
    : { numbering: { afterScanId: 0 }, earlier: [], refusedBootIds: [] };
}

export function judgeSender(machines: Machines, { bootId, hardwareId, arrivedAt }: Sender): Verdict {
  if (hardwareId && machines.hardwareId && hardwareId !== machines.hardwareId) return { is: 'clone', kind: 'hardware' };
  if (bootId && machines.refusedBootIds.includes(bootId)) return { is: 'clone', kind: 'boot' };
  const boot = machines.earlier.find((each) => each.bootId === bootId);
  // A slow upload can outlast the reboot of its sender.
  if (boot) return arrivedAt < boot.replacedAt ? { is: 'holder' } : { is: 'original', boot };
  const isNew = (bootId && bootId !== machines.bootId) || (hardwareId && !machines.hardwareId);
  return { is: isNew ? 'newcomer' : 'holder' };
}

export function handOver(
  machines: Machines,
  sender: Sender,
  lastScan: Pick<EarlierBoot, 'latestScanId' | 'factsHash'>,
): Machines {
  const { bootId: before, numbering } = machines;
  const bootId = sender.bootId ?? before;
  const replaced =
    before && before !== bootId ? [{ ...lastScan, bootId: before, numbering, replacedAt: sender.arrivedAt }] : [];
  const earlier = [...machines.earlier, ...replaced].slice(-REMEMBERED_BOOTS);
  return { ...machines, bootId, hardwareId: machines.hardwareId ?? sender.hardwareId, earlier };
}

/** Every boot that came after the original ran beside it. */
export function handBack(machines: Machines, original: EarlierBoot, sender: Sender): Machines {
  const position = machines.earlier.indexOf(original);
  const clones = [...machines.earlier.slice(position + 1), machines].flatMap(({ bootId }) => bootId ?? []);
  return {
    bootId: original.bootId,
    hardwareId: sender.hardwareId,
    numbering: original.numbering,
    earlier: machines.earlier.slice(0, position),
    refusedBootIds: [...machines.refusedBootIds, ...clones].slice(-REMEMBERED_BOOTS),
  };
}
