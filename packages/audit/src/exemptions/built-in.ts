import { LAYOUT_EXEMPTIONS } from './layout.ts';
import type { Exemption } from './match.ts';
import { SERVICE_NODE_EXEMPTIONS } from './service-nodes.ts';
import { SHARED_DIRECTORY_EXEMPTIONS } from './shared-directories.ts';

export const BUILT_IN_EXEMPTIONS: Exemption[] = [
  ...SERVICE_NODE_EXEMPTIONS,
  ...SHARED_DIRECTORY_EXEMPTIONS,
  ...LAYOUT_EXEMPTIONS,
];
