import { AGENT_PACKAGES_ROUTE, type AgentPackage, type Page } from '@hierwatch/contracts';
import type { ReactNode } from 'react';
import { hasRole, read } from '@/api/server.ts';
import { AddHostDialog } from './add-host-dialog.tsx';

/** Nothing, unless the visitor is an admin. */
export async function AddHostButton(): Promise<ReactNode> {
  if (!(await hasRole('admin'))) return null;
  const { items, repository } = await read<Page<AgentPackage> & { repository?: string }>(AGENT_PACKAGES_ROUTE);
  return <AddHostDialog hasPackages={items.length > 0 || repository !== undefined} />;
}
