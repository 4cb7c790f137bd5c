export { type CapabilitySets, type FileCapabilities, readCapabilities } from './capabilities.ts';
export type { PackagedFile, PermissionOverride, Permissions } from './database.ts';
export { type ContentCheck, Packages } from './packages.ts';
