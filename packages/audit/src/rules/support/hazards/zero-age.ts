import { correctedLine } from '../shared-tmp.ts';
import type { Harm, Hazard } from './hazard.ts';
import { holdsFiles, isLastingPlace } from './lasting-data.ts';

/** `d /opt/shop 0755 root root 0`, written in the belief that 0 means "never". */
export const zeroAge: Hazard = {
  id: 'zero-age',
  judgesVendorLines: true,
  judge(line, { user }, context): Harm | undefined {
    if (user || line.age?.microseconds !== 0 || !'devqQC'.includes(line.type)) return undefined;
    const { facts } = context;
    const atStake = facts.tmpfiles.cleanup
      .jobs()
      .jobs.find((job) => job.line === line && isLastingPlace(job.path, facts) && holdsFiles(job.directory, context));
    if (!atStake) return undefined;
    return {
      severity: 'high',
      message: `An age of 0 does not mean "never": every daily cleanup deletes all that is in ${atStake.path}. This is a place for lasting data, and there are files in it.`,
      corrected: [correctedLine(line, { age: '' })],
    };
  },
};
