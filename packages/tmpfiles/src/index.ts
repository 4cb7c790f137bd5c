export { CONFIG_LIMITS, type ConfigFile } from './config/discovery.ts';
export { isOwningType, isPlainType } from './config/line-types.ts';
export { type Config, type ConfigOptions, readConfig } from './config/read-config.ts';
export { expandGlob, GLOB_LIMITS, type GlobSource, matchesShield } from './glob/index.ts';
export type * from './line.ts';
export { type Behaviour, behaviourOf, DEFAULT_SYSTEMD_VERSION } from './versions.ts';
