import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { agent, finder, openScap } from './contenders.ts';
import { type Figures, type Method, measure } from './measure.ts';
import { agentWithPolicy } from './policy.ts';
import { realRoot } from './real-root.ts';
import { cachedTree, type Layout } from './trees.ts';

export interface Settings extends Method {
  realRoot: string;
}

export interface Comparison {
  what: string;
  value: number;
  unit: '×' | ' MB';
  target?: { text: string; met: boolean };
}

export interface Outcome {
  title: string;
  figures: Figures[];
  comparisons: Comparison[];
}

const [SMALL, LARGE] = [100_000, 1_000_000];
const MAX_MEGABYTES = 150;
/** Ten times the entries may take ten times as long, and a tenth more for the processor's caches. */
const LINEAR = 11;
const FLAT = 1.5;

function atMost(limit: number, what: string, value: number, unit: Comparison['unit'] = '×'): Comparison {
  return { what, value, unit, target: { text: `at most ${limit}${unit}`, met: value <= limit } };
}

function timeAgainst(ours: Figures, peer: Figures): Comparison {
  return { what: `Time against ${peer.name}`, value: ours.seconds / peer.seconds, unit: '×' };
}

function million(settings: Settings): Outcome {
  const tree = cachedTree(settings.scratch, 'server', LARGE);
  const figures = measure([agent(tree), finder('find', tree), finder('bfs', tree), agent(tree, 1)], settings);
  const [ours, find, bfs] = figures;
  return {
    title: 'A million entries in 100,000 directories',
    figures,
    comparisons: [
      atMost(0.7, `Time against ${find.name}`, ours.seconds / find.seconds),
      { ...timeAgainst(ours, bfs), target: { text: 'below 1×', met: ours.seconds < bfs.seconds } },
      atMost(MAX_MEGABYTES, 'Peak memory', ours.megabytes, ' MB'),
    ],
  };
}

function policy(settings: Settings): Outcome {
  const tree = cachedTree(settings.scratch, 'server', LARGE);
  const figures = measure([agentWithPolicy(tree, settings.scratch), finder('find', tree), agent(tree)], settings);
  const [ours, find, plain] = figures;
  return {
    title: 'A million entries, with a benchmark and a policy',
    figures,
    comparisons: [
      atMost(0.8, `Time against ${find.name}`, ours.seconds / find.seconds),
      timeAgainst(ours, plain),
      atMost(MAX_MEGABYTES, 'Peak memory', ours.megabytes, ' MB'),
    ],
  };
}

function openscap(settings: Settings): Outcome {
  const tree = cachedTree(settings.scratch, 'server', SMALL);
  const [ours, find] = measure([agent(tree), finder('find', tree)], settings);
  // It is slow enough for one round to do, and the cache is warm by now.
  const [peer] = measure([openScap(tree)], { ...settings, rounds: 1, beforeEach: () => {} });
  const value = peer.seconds / ours.seconds;
  return {
    title: '100,000 entries',
    figures: [ours, find, peer],
    comparisons: [
      { what: 'Speed against OpenSCAP', value, unit: '×', target: { text: 'at least 30×', met: value >= 30 } },
    ],
  };
}

function growth(layout: Layout, title: string): (settings: Settings) => Outcome {
  return (settings) => {
    const [small, large] = [cachedTree(settings.scratch, layout, SMALL), cachedTree(settings.scratch, layout, LARGE)];
    const figures = measure(
      [
        { ...agent(small), name: 'hierwatch-agent, 100,000' },
        { ...agent(large), name: 'hierwatch-agent, a million' },
        { ...finder('find', large), name: 'find -perm -002, a million' },
      ],
      settings,
    );
    const [few, many, find] = figures;
    return {
      title,
      figures,
      comparisons: [
        atMost(LINEAR, 'Time for ten times as many', many.seconds / few.seconds),
        atMost(FLAT, 'Memory for ten times as many', many.megabytes / few.megabytes),
        atMost(MAX_MEGABYTES, 'Peak memory', many.megabytes, ' MB'),
        timeAgainst(many, find),
      ],
    };
  };
}

function againstPeers(title: string, figures: [Figures, Figures, Figures]): Outcome {
  const [ours, ...peers] = figures;
  return { title, figures, comparisons: peers.map((peer) => timeAgainst(ours, peer)) };
}

function real(settings: Settings): Outcome {
  const { entries, contenders } = realRoot(settings.realRoot, settings.scratch);
  const figures = measure(contenders, settings);
  const [ours, find, bfs] = figures;
  return {
    title: `A real root of ${entries.toLocaleString('en')} entries`,
    figures,
    comparisons: [atMost(3, `Time against ${find.name}`, ours.seconds / find.seconds), timeAgainst(ours, bfs)],
  };
}

function cold(settings: Settings): Outcome {
  const tree = cachedTree(settings.scratch, 'server', LARGE);
  const beforeEach = (): void => {
    execFileSync('sync');
    writeFileSync('/proc/sys/vm/drop_caches', '3');
  };
  const method = { ...settings, rounds: 1, beforeEach };
  return againstPeers(
    'A million entries, cold cache',
    measure([agent(tree), finder('find', tree), finder('bfs', tree)], method),
  );
}

export const CASES: Record<string, (settings: Settings) => Outcome> = {
  million,
  policy,
  openscap,
  growth: growth('server', 'From 100,000 to a million entries'),
  'one-directory': growth('one-directory', 'All entries in one directory'),
  findings: growth('findings', 'Every file a finding'),
  real,
  cold,
};

/** It empties the whole machine's caches, so it runs only when named. */
export const ONLY_BY_NAME = 'cold';
