import type { Bytes } from '@hierwatch/contracts';
import { dependentReason } from '../../engine/dependent-reason.ts';
import type { RuleContext } from '../../rule.ts';

/**
 * A line that was not read could say anything about any path. So the gap is all that the rule judges, not just the
 * unread file; otherwise the findings that came from that file would pass for fixed.
 */
export function noteUnreadConfig(context: RuleContext, judged: Bytes): void {
  const unread = context.facts.tmpfiles.config.unseen.find((problem) => !problem.deliberate);
  if (!unread) return;
  const explanation = `Judged without part of tmpfiles.d. ${unread.path}: ${unread.explanation}`;
  context.unseen({ path: judged, reason: dependentReason(unread.reason), explanation, deliberate: false });
}
