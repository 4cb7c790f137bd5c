// What can be packaged, and for which machines.

import { join } from 'node:path';
import type { NodeTarball } from './runtime.ts';

export const REPOSITORY: string = join(import.meta.dirname, '..');

export interface Architecture {
  deb: string;
  rpm: string;
  node: string;
  elfMachine: number;
}

export const ARCHITECTURES: Architecture[] = [
  { deb: 'amd64', rpm: 'x86_64', node: 'x64', elfMachine: 62 },
  { deb: 'arm64', rpm: 'aarch64', node: 'arm64', elfMachine: 183 },
];

export interface Program {
  /** Its folder in apps/ and in packaging/, and the name of its config file. */
  id: 'agent' | 'server';
  name: string;
  summary: string;
  description: string[];
  debDepends: string[];
}

export const AGENT: Program = {
  id: 'agent',
  name: 'hierwatch-agent',
  summary: 'filesystem hierarchy auditor for a Linux host',
  description: [
    'Checks FHS locations, permissions and tmpfiles.d rules on a schedule, and',
    'reports to a Hierwatch server. It changes nothing that it audits, and',
    'brings its own Node.js runtime.',
  ],
  debDepends: [],
};

export const SERVER: Program = {
  id: 'server',
  name: 'hierwatch-server',
  summary: 'API and dashboard for filesystem hierarchy audits',
  description: [
    'Keeps the reports of Hierwatch agents in SQLite, and shows which hosts break',
    'which rule. It offers the agent packages for download, and brings its own',
    'Node.js runtime.',
  ],
  debDepends: ['adduser', 'util-linux (>= 2.33)'],
};

/** One program, for one architecture. */
export interface Build {
  program: Program;
  architecture: Architecture;
  version: string;
  date: Date;
  compress: boolean;
  nodeTarball?: NodeTarball | undefined;
}
