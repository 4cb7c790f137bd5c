export * from './fixtures.ts';
export * from './needs.ts';
export * from './scratch-root.ts';
