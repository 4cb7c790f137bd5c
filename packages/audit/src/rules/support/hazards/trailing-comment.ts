import type { Line } from '@hierwatch/tmpfiles';
import { renderLine } from '../line-text.ts';
import type { Harm, Hazard } from './hazard.ts';

const KERNEL_SETTING = /^\/(?:sys|proc)\//;

/** How an argument with a comment looks. In free text, a `#` is taken for content. */
function commentedForm({ type, path }: Line): RegExp | undefined {
  if (type === 'L' || (type === 'w' && KERNEL_SETTING.test(path))) return /^([^#]*[^#\s])[ \t]+#(?:[ \t#A-Za-z]|$)/;
  if (type === 'w') return /^([^\s#\\]+)[ \t]+#[ \t]/;
  return type === 'f' ? /^(-|-?\d+)[ \t]+#[ \t]/ : undefined;
}

/** `w /sys/x/y - - - - 10 # was 60` */
export const trailingComment: Hazard = {
  id: 'trailing-comment',
  judge(line): Harm | undefined {
    const value = line.fromCredential ? undefined : commentedForm(line)?.exec(line.words[6] ?? '')?.[1];
    if (value === undefined) return undefined;
    const outcome =
      line.type === 'L' ? `become part of the target of ${line.path}` : `are written to ${line.path} with the value`;
    return {
      severity: 'low',
      message: `Only a whole line can be a comment, so the # and the text after it ${outcome}.`,
      observed: `${renderLine(line, { argument: value })} # <comment>`,
      corrected: [renderLine(line, { argument: value })],
      note: 'End the line before the #, and give the comment a line of its own.',
    };
  },
};
