export { expandGlob, GLOB_LIMITS, type GlobSource } from './expand.ts';
export { matchesShield } from './pattern.ts';
