// A policy as plain data, which can pass to another thread or process. Patterns and account names are bytes.
import type { BenchmarkName, Bytes, NodeType, Severity } from '@hierwatch/contracts';

export interface RuleSetting {
  /** True also switches on a rule that the profile lacks. */
  enabled?: boolean;
  /** Overrides that of the rule and of all its findings. */
  severity?: Severity;
}

/** Words that stand at the start of a pattern for places which differ between hosts. */
export const NAMED_PLACES = ['@homes', '@audit-log-directory', '@rsyslog-logs'] as const;
export type NamedPlace = (typeof NAMED_PLACES)[number];

/** Words that stand for several accounts, or for one that depends on the path. */
export const ACCOUNT_CLASSES = ['@existing', '@system', '@service', '@home-user', '@audit-log-group'] as const;
export type AccountClass = (typeof ACCOUNT_CLASSES)[number];

export const CONDITIONS = ['audit-log-group', 'no-audit-log-group'] as const;
export const MOUNT_KINDS = ['local', 'nfs', 'removable'] as const;

/** What describes a rule. Changing it changes no verdict. */
export interface RuleText {
  id: string;
  title?: string;
  why?: string;
  fix?: string;
  controls?: string[];
  severity?: Severity;
  /** In a CIS benchmark. */
  level?: number;
  /** False leaves every fix to a person. */
  fixStep?: boolean;
}

interface CommonDemands {
  os?: string[];
  when?: (typeof CONDITIONS)[number];
  /** What it finds is evidence for a person, and no finding. */
  manual?: boolean;
}

export interface PathDemands extends CommonDemands {
  kind: 'path';
  match: Bytes[];
  except?: Bytes[];
  type?: NodeType[];
  /** Judges only entries that have one of these bits. */
  ifMode?: number;
  maxMode?: number;
  minMode?: number;
  checkAcl?: boolean;
  owner?: (Bytes | number)[];
  group?: (Bytes | number)[];
  presence?: 'optional' | 'required' | 'forbidden';
  /** In seconds. */
  maxAge?: number;
  /** A tmpfiles.d line must give each path a mode within this mask. */
  tmpfilesMode?: number;
}

export interface MountDemands extends CommonDemands {
  kind: 'mount';
  path?: Bytes;
  every?: (typeof MOUNT_KINDS)[number];
  separate?: boolean;
  /** The options are demanded only if the path is a mount of its own. */
  ifSeparate?: boolean;
  options?: string[];
}

export interface PackageDemands extends CommonDemands {
  kind: 'package';
  /** All of them, unless given. */
  packages?: Bytes[];
  unchanged: ('mode' | 'owner' | 'group')[];
}

export interface PolicyRuleData {
  text: RuleText;
  demands: PathDemands | MountDemands | PackageDemands;
}

export interface Policy {
  name: string;
  benchmarks: BenchmarkName[];
  exclude: Bytes[];
  ruleSettings: Record<string, RuleSetting>;
  rules: PolicyRuleData[];
  /** For a benchmark's pack: the benchmark that its rules' controls belong to. */
  benchmark?: { name: string; version: string };
  /** By control, for one that has several rules. */
  controlTitles: Record<string, string>;
}

export function isWildcard(pattern: Bytes): boolean {
  return pattern.includes('*');
}
