// The calls behind the dashboard's pages. Each round asks about another host, rule and label.
import { catalogue } from '@hierwatch/audit/catalogue';
import { after, DAY } from '../../apps/server/src/platform/time.ts';
import { ownFileName, pick, SITES, sharedFault } from './fleet.ts';
import type { Member } from './history.ts';

export type Paths = Record<string, string>;

function choices(members: Member[], round: number): Record<'host' | 'rule' | 'label' | 'week', string> {
  return {
    host: pick(members, round, 1).id,
    rule: pick(catalogue, round, 2).id,
    label: `site%3D${pick(SITES, round, 3)}`,
    week: after(new Date(), -7 * DAY).toISOString(),
  };
}

export function lists(members: Member[], round: number): Paths {
  const { host, rule, label, week } = choices(members, round);
  const shared = sharedFault(round % 100);
  return {
    Overview: 'overview',
    'Fleet summary': 'fleet',
    Hosts: 'hosts',
    'Hosts, worst first': 'hosts?sort=-findings',
    'Hosts by score': 'hosts?sort=score',
    'Hosts by last seen': 'hosts?sort=-lastSeen',
    'Hosts by last scan': 'hosts?sort=lastScanned',
    'Hosts in a state': 'hosts?state=non-compliant',
    'Hosts with a label': `hosts?label=${label}`,
    'Hosts failing a rule': `hosts?rule=${rule}`,
    'Hosts by part of the name': 'hosts?q=db-',
    'Hosts that got worse': `hosts?worseSince=${week}`,
    'Hosts passing a rule': `hosts?passes=${rule}`,
    'Hosts by agent version': 'hosts?agentVersion=0.1.0',
    'Agent versions': 'agent-versions',
    'Findings, worst first': 'findings?order=severity',
    Labels: 'labels',
    'Operating systems': 'operating-systems',
    'One host': `hosts/${host}`,
    "A host's findings": `findings?host=${host}`,
    "A host's hierarchy": `hosts/${host}/hierarchy`,
    "A host's scans": `scans?host=${host}`,
    Scans: 'scans',
    Findings: 'findings',
    'Findings of a rule': `findings?rule=${rule}`,
    'Findings of a severity': 'findings?severity=high',
    'Findings of a group': `findings?rule=${shared.rule}&path=${encodeURIComponent(shared.path)}`,
    'Findings with a label': `findings?label=${label}`,
    'Findings new this week': `findings?firstSeenFrom=${week}&order=newest`,
    'Findings resolved this week': `findings?status=resolved&resolvedFrom=${week}&order=newest`,
    'Waived findings': 'findings?status=waived',
    Groups: 'finding-groups',
    'Groups of a rule': `finding-groups?rule=${rule}`,
    'Groups of a severity': 'finding-groups?severity=medium',
    'Resolved groups': 'finding-groups?status=resolved',
    'Rule tallies': 'rule-tallies',
    Waivers: 'waivers',
    'Audit log': 'audit-log',
  };
}

/** No index of the database holds these answers in order. */
export function searches(members: Member[], round: number): Paths {
  const { label, week } = choices(members, round);
  return {
    'Groups with a label': `finding-groups?label=${label}`,
    'Groups by text that matches nothing': `finding-groups?q=nowhere-${round}`,
    'Findings by text that matches nothing': `findings?q=nowhere-${round}`,
    'Groups by the text of one shared path': `finding-groups?q=module-${round % 100}/`,
    'Findings by the text of one file': `findings?q=${ownFileName(pick(members, round, 4).number, 12)}`,
    'Findings a week ago': `findings?at=${week}`,
  };
}
