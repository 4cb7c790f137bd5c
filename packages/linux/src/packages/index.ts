export { type CapabilitySets, type FileCapabilities, readCapabilities } from './capabilities.ts';
export { Packages } from './packages.ts';
