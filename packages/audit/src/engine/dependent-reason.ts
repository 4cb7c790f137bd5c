/** The reason for a gap in a place that is fine itself, when a file that a rule needs for it could not be read. */
export function dependentReason(reason: string): string {
  return reason === 'too-large' ? 'needs-unread-file' : reason;
}
