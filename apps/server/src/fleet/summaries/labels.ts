import type { HostLabel, LabelTally } from '../../generated/prisma/client.ts';
import type { Queries } from '../../platform/database/database.ts';
import type { TallyTable } from './statements.ts';
import { Sums } from './sums.ts';

const LABEL_TALLIES: TallyTable<LabelTally> = {
  name: 'LabelTally',
  key: { name: 'text', value: 'text' },
  counts: ['hosts', 'assignedHosts'],
};

/** Takes all the labels that some hosts in service had, and all that they have now. One that leaves service has none. */
export function updateLabelTallies(queries: Queries, before: HostLabel[], after: HostLabel[]): Promise<void> {
  const sums = new Sums(LABEL_TALLIES);
  const count = (labels: HostLabel[], sign: 1 | -1): void => {
    const assigned = new Map(
      labels.filter((label) => label.assigned).map(({ hostId, name, value }) => [`${hostId} ${name}`, value]),
    );
    for (const label of labels) {
      const { hostId, name, value } = label;
      if (label.assigned) sums.add({ name, value, hosts: sign, assignedHosts: sign });
      else if (assigned.get(`${hostId} ${name}`) !== value) sums.add({ name, value, hosts: sign });
    }
  };
  count(before, -1);
  count(after, 1);
  return sums.save(queries);
}
