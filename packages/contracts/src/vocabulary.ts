/** Most severe first. */
export const SEVERITIES = ['high', 'medium', 'low'] as const;
export type Severity = (typeof SEVERITIES)[number];

export function isAtLeast(severity: Severity, threshold: Severity): boolean {
  return SEVERITIES.indexOf(severity) <= SEVERITIES.indexOf(threshold);
}

export const RULE_STATUSES = ['pass', 'fail', 'incomplete', 'not-applicable'] as const;
export type RuleStatus = (typeof RULE_STATUSES)[number];

export const PROFILES = ['default', 'fhs', 'systemd', 'hardened'] as const;
export type Profile = (typeof PROFILES)[number];

export type NodeType = 'file' | 'directory' | 'symlink' | 'fifo' | 'socket' | 'character-device' | 'block-device';

export const REPORT_SCHEMA_VERSION = 1;

/** Four octal digits, as chmod takes them. */
export function formatMode(mode: number): string {
  return mode.toString(8).padStart(4, '0');
}

const SIZE_UNITS = ['KiB', 'MiB', 'GiB', 'TiB', 'PiB'];

export function formatSize(bytes: number): string {
  const power = Math.min(Math.floor(Math.log2(bytes) / 10), SIZE_UNITS.length);
  return power < 1 ? `${bytes} B` : `${(bytes / 1024 ** power).toFixed(1)} ${SIZE_UNITS[power - 1]}`;
}
