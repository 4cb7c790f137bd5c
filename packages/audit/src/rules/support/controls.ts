import type { RelatedControl } from '@hierwatch/contracts';

export function cis(...ids: string[]): RelatedControl[] {
  return ids.map((id) => ({ benchmark: 'CIS Red Hat Enterprise Linux 9', version: '2.0.0', id }));
}

export function stig(...numbers: string[]): RelatedControl[] {
  return numbers.map((number) => ({ benchmark: 'DISA STIG for RHEL 9', version: 'V2R9', id: `RHEL-09-${number}` }));
}

export function anssi(...ids: string[]): RelatedControl[] {
  return ids.map((id) => ({ benchmark: 'ANSSI BP-028', version: '2.0', id }));
}
