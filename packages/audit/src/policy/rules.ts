// Makes rules that the engine can run out of a policy's data.
import { createHash } from 'node:crypto';
import type { RuleInfo } from '@hierwatch/contracts';
import { reportText } from '../engine/report-text.ts';
import type { Facts, Rule } from '../rule.ts';
import { describeDemands } from './describe.ts';
import { auditLogSettings } from './log-settings.ts';
import { mountRule } from './mount-rule.ts';
import { packageRule } from './package-rule.ts';
import { pathRule } from './path-rule.ts';
import type { Policy, PolicyRuleData } from './policy.ts';
import { isSystem, systemOf } from './system.ts';

function usualFix({ demands }: PolicyRuleData): string {
  if (demands.kind === 'package') return 'Find out why it was changed. Then restore it with rpm --restore.';
  if (demands.kind === 'mount') {
    const separate = 'Give the directory a filesystem of its own, and move its contents while nothing uses them. ';
    const options =
      'Add the options in /etc/fstab or the mount unit, and remount. Check first that nothing there needs what they forbid.';
    return `${demands.separate ? separate : ''}${demands.options ? options : ''}`.trim();
  }
  if (demands.presence === 'forbidden') return 'Find out what needs it, and then remove it.';
  if (demands.maxAge !== undefined)
    return 'Renew or remove what is too old, and give the rest the expected mode and owner.';
  return 'Give it the expected mode, owner and group.';
}

export function describeRule({ name, benchmark }: Policy, data: PolicyRuleData): RuleInfo {
  const { id, title, why, fix, controls = [], severity = 'medium' } = data.text;
  const { subject, expected } = describeDemands(data.demands);
  const origin = benchmark ? `${benchmark.name} ${benchmark.version}` : `The policy ${name}`;
  return {
    id: `${name}.${id}`,
    title: title ?? reportText(`${subject}: ${expected}`, 200),
    severity,
    description: reportText(`${subject}. Expected: ${expected}.`),
    rationale: why ?? `${origin} demands it.`,
    fix: fix ?? usualFix(data),
    references: [],
    controls: controls.map((control) => ({
      benchmark: benchmark?.name ?? name,
      version: benchmark?.version ?? '',
      id: control,
    })),
    profiles: [],
  };
}

/** Throws UnseenError. */
function whyNotHere({ os, when }: PolicyRuleData['demands'], facts: Facts): string | undefined {
  if (os && !os.some((wanted) => isSystem(systemOf(facts), wanted))) return `Only for ${os.join(', ')}.`;
  if (!when || (auditLogSettings(facts).group !== undefined) === (when === 'audit-log-group')) return undefined;
  return `auditd.conf ${when === 'audit-log-group' ? 'names no' : 'names a'} log_group other than root.`;
}

function toRule(policy: Policy, data: PolicyRuleData): Rule {
  const { text, demands } = data;
  const checks =
    demands.kind === 'path'
      ? pathRule(text, demands)
      : demands.kind === 'mount'
        ? mountRule(demands)
        : packageRule(demands);
  return {
    ...checks,
    info: describeRule(policy, data),
    revision: createHash('sha256').update(JSON.stringify(demands)).digest('hex').slice(0, 12),
    isManual: demands.manual,
    notApplicable: (facts) => facts.ifSeen(() => whyNotHere(demands, facts)) ?? checks.notApplicable?.(facts),
    checkHost(context): void {
      // If it could not be told whether the rule applies, this throws, and the rule is incomplete.
      whyNotHere(demands, context.facts);
      checks.checkHost?.(context);
    },
  };
}

export function rulesOf(policies: readonly Policy[]): Rule[] {
  return policies.flatMap((policy) => policy.rules.map((data) => toRule(policy, data)));
}
