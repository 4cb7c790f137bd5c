export * from './fixtures.ts';
export * from './mounts.ts';
export * from './needs.ts';
export * from './scratch-root.ts';
