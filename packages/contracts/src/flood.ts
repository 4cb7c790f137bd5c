/** What the discriminator of a flood starts with. A flood is one finding that stands for many at or below its path. */
export const FLOOD_PREFIX = 'flood:';

export function isFlood({ discriminator }: { discriminator?: string | undefined }): boolean {
  return discriminator?.startsWith(FLOOD_PREFIX) ?? false;
}
