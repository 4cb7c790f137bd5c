import { typeWord } from '../line-text.ts';
import { correctedLine } from '../shared-tmp.ts';
import type { Harm, Hazard } from './hazard.ts';
import { holdsFiles, isLastingPlace } from './lasting-data.ts';

/** `D /opt/shop 0755 root root` */
export const emptiedAtBoot: Hazard = {
  id: 'emptied-at-boot',
  judgesVendorLines: true,
  judge(line, { config, user, isOwn }, context): Harm | undefined {
    const { facts } = context;
    if (line.type !== 'D' || !isLastingPlace(line.path, facts, !user)) return undefined;
    if (!facts.tmpfilesQueries.linesAt(config.boot, line.path).includes(line)) return undefined;
    // A package may know better than the name suggests, so its line counts only once files are at stake.
    if (!isOwn(line) && !holdsFiles(line.path, context)) return undefined;
    const when = user ? "whenever the user's service manager starts" : 'at every boot';
    return {
      severity: 'high',
      message: `Type D deletes everything in ${line.path} ${when}, whatever its age, and this is a place for lasting data.`,
      corrected: [correctedLine(line, { type: typeWord(line, { letter: 'd' }) })],
      note: 'Type d creates the directory and leaves its contents. What is meant to go at boot belongs below /run.',
    };
  },
};
