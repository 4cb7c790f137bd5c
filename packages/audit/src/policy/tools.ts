export { capturePolicy } from './capture.ts';
export { checkPolicy } from './check.ts';
