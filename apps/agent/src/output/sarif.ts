// A scan as SARIF 2.1.0, for code-scanning tools.

import { createHash } from 'node:crypto';
import { findRuleOf } from '@hierwatch/audit/catalogue';
import {
  BENCHMARK_CAVEAT,
  bytesOf,
  type Finding,
  type RuleResult,
  rollUpOf,
  type ScanReport,
  unescapeBytes,
} from '@hierwatch/contracts';
import type { Location, Log, Message, Notification, ReportingDescriptor, Result } from 'sarif';
import { describeExtent, fixScriptCommandFor } from './finding-details.ts';
import { counted } from './wording.ts';

const SCHEMA = 'https://json.schemastore.org/sarif-2.1.0.json';
const ROOT_ID = 'ROOT';
const LEVELS = { high: 'error', medium: 'warning', low: 'note' } as const;
/** GitHub ranks security results by a score, in the bands of CVSS. */
const SCORES = { high: '8.0', medium: '5.0', low: '2.0' } as const;

function percentEncoded(path: string): string {
  return unescapeBytes(path).replace(
    /[^\w./~-]/g,
    (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`,
  );
}

/** GitHub needs a line in every location, so one that is about a whole file or directory gives line 1. */
function locationOf(path: string, line?: number): Location {
  const artifactLocation = { uri: percentEncoded(path).slice(1) || '.', uriBaseId: ROOT_ID };
  return { physicalLocation: { artifactLocation, region: { startLine: line || 1 } } };
}

/** Viewers take `[text](uri)` for a link and `{0}` for a placeholder, and a file's name can spell either. */
function plainMessage(text: string): Message {
  return { text: text.replace(/\](?=\()/g, '\\x5d').replace(/\{(?=\d+\})/g, '\\x7b') };
}

function describeRule(
  { id, severity, status, count, disabled, reason }: RuleResult,
  report: ScanReport,
): ReportingDescriptor {
  const info = findRuleOf(report, id);
  const controls =
    info?.controls.map((control) => [control.benchmark, control.version, control.id].filter(Boolean).join(' ')) ?? [];
  const help = info && [
    info.rationale,
    `Fix: ${info.fix}`,
    ...(info.references.length > 0 ? [`References: ${info.references.join('; ')}`] : []),
    ...(controls.length > 0 ? [`Related controls: ${controls.join('; ')}`] : []),
  ];
  return {
    id,
    shortDescription: info && { text: info.title },
    fullDescription: info && { text: info.description },
    help: help && { text: help.join('\n\n') },
    defaultConfiguration: { enabled: !disabled, level: LEVELS[severity] },
    properties: { tags: ['security'], 'security-severity': SCORES[severity], status, count, reason },
  };
}

/** A command that escaping would change is left out, since it would then name another file. */
function commandLine(label: string, command: string | undefined): string[] {
  return command && plainMessage(command).text === command ? [`${label}: ${command}`] : [];
}

function describeFinding(finding: Finding, report: ScanReport): Result {
  const { rule, path, discriminator = '', message, observed, expected, fix, source } = finding;
  const isAtSource = source?.file === path;
  const rollUp = rollUpOf(finding);
  const examples = rollUp?.examples ?? [];
  const lines = [
    `${path}: ${message}`,
    `Observed: ${observed}`,
    `Expected: ${expected}`,
    ...(rollUp ? [`Covers: ${describeExtent(finding).join(', ')}`] : []),
    ...examples.map((example) => `Example: ${example}`),
    ...(fix ? [`Fix: ${fix.advice}`] : []),
    ...commandLine('Command', fix?.command),
    ...commandLine('Fix script', fixScriptCommandFor(finding, report)),
  ];
  const related = [
    ...(source && !isAtSource ? [locationOf(source.file, source.line)] : []),
    ...examples.map((example) => locationOf(example)),
  ];
  // The same identity as on the server. It does not depend on the root, the inode or the wording.
  const identity = createHash('sha256').update([rule, path, discriminator].join('\0')).digest('hex');
  return {
    ruleId: rule,
    ruleIndex: report.rules.findIndex(({ id }) => id === rule),
    level: LEVELS[finding.severity],
    message: plainMessage(lines.join('\n')),
    locations: [locationOf(path, isAtSource ? source.line : undefined)],
    relatedLocations:
      related.length > 0 ? related.map((location, index) => ({ id: index + 1, ...location })) : undefined,
    occurrenceCount: rollUp?.count,
    partialFingerprints: {
      'hierwatchFinding/v1': identity,
      // The key by which GitHub tracks an alert. It cannot come from the line's text, which the agent does not read.
      primaryLocationLineHash: `${identity.slice(0, 16)}:1`,
    },
    properties: {
      severity: finding.severity,
      package: finding.package,
      command: fix?.command,
      bytes: bytesOf(finding),
    },
  };
}

function notifications({ gaps, skipped, rules, findings }: ScanReport): Notification[] {
  const aboutPlace = (level: Notification.level, label: string, place: ScanReport['gaps'][number]): Notification => ({
    level,
    message: plainMessage(`${label}: ${place.path}: ${place.message}`),
    locations: [locationOf(place.path)],
    properties: { reason: place.reason, rules: place.rules },
  });
  const cutLists = rules.flatMap(({ id, count }, index): Notification[] => {
    const unlisted = count - findings.filter(({ rule }) => rule === id).length;
    const text = `${id} has ${counted(unlisted, 'more finding')}, past the limit of one report.`;
    return unlisted > 0 ? [{ level: 'warning', message: { text }, associatedRule: { id, index } }] : [];
  });
  return [
    // SARIF takes a notification of level `error` to mean that the run failed.
    ...gaps.map((gap) => aboutPlace('warning', 'Not seen', gap)),
    ...cutLists,
    ...skipped.map((place) => aboutPlace('note', 'Skipped', place)),
  ];
}

export function toSarif(report: ScanReport, rootWarning?: string): Log {
  return {
    $schema: SCHEMA,
    version: '2.1.0',
    runs: [
      {
        tool: {
          driver: {
            name: 'Hierwatch',
            version: report.agentVersion,
            rules: report.rules.map((rule) => describeRule(rule, report)),
          },
        },
        originalUriBaseIds: { [ROOT_ID]: { uri: `file://${percentEncoded(report.root).replace(/\/?$/, '/')}` } },
        invocations: [
          {
            // A scan with gaps still ran, and its results are valid. GitHub rejects the upload of a failed run.
            executionSuccessful: true,
            startTimeUtc: report.startedAt,
            endTimeUtc: report.finishedAt,
            machine: report.host.hostname,
            toolExecutionNotifications: notifications(report),
            toolConfigurationNotifications: rootWarning
              ? [{ level: 'warning', message: plainMessage(rootWarning) }]
              : undefined,
          },
        ],
        results: report.findings.map((finding) => describeFinding(finding, report)),
        properties: {
          profile: report.profile,
          asOf: report.asOf,
          entriesScanned: report.entriesScanned,
          complete: report.complete,
          ...(report.controls?.length && { controls: report.controls, controlsNote: BENCHMARK_CAVEAT }),
        },
      },
    ],
  };
}
