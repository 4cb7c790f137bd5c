import type { AlertKind, DestinationKind } from '@hierwatch/contracts';

export const KIND_NAMES: Record<DestinationKind, string> = {
  email: 'Email',
  webhook: 'Webhook',
  slack: 'Slack',
  teams: 'Microsoft Teams',
};

export const ALERT_CHOICES: { value: AlertKind; label: string }[] = [
  { value: 'newHighFinding', label: 'A new high finding' },
  { value: 'hostSilent', label: 'A host gone silent' },
];

/** A schedule counts them from 1. */
export const WEEKDAYS = ['Monday', 'Tuesday', 'Wednesday', 'Thursday', 'Friday', 'Saturday', 'Sunday'];
