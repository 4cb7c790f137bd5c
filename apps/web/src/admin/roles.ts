import type { Choice } from '@/ui/select-field.tsx';

export const ROLE_CHOICES: Choice[] = [
  { value: 'viewer', label: 'Viewer: reads hosts and findings' },
  { value: 'operator', label: 'Operator: also waives, and asks for scans' },
  { value: 'admin', label: 'Admin: also manages hosts, users and tokens' },
];
