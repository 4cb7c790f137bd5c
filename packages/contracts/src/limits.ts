/** What one report may hold. The agent keeps to these limits, and the server refuses a report that exceeds one. */
export const REPORT_LIMITS = {
  compressedBytes: 8 * 1024 * 1024,
  decompressedBytes: 64 * 1024 * 1024,
  findings: 100_000,
  /** The limit for gaps, and separately for skipped places. */
  places: 5_000,
  rules: 2000,
  /** For each rule that a person must judge. */
  evidence: 200,
  /** For each policy on trial, and for all of them together. */
  trialFindings: 500,
  allTrialFindings: 5000,
  /** In characters. The walker stops at paths of 32,768 bytes, and one byte can take four characters. */
  path: 133_000,
  /** In characters, for messages, evidence and advice. */
  text: 4_000,
} as const;

/** Of the labels that a host reports, the server keeps this many: the first by name. */
export const MAX_REPORTED_LABELS = 50;
