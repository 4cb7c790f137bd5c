import type { Rule } from '../../rule.ts';
import { deviceOutsideDev } from '../device-outside-dev.ts';
import { fifoOutsideRun } from '../fifo-outside-run.ts';
import { socketOutsideRun } from '../socket-outside-run.ts';

/** Devices, sockets and FIFOs outside their places. */
export const NODE_TYPE_RULES: readonly Rule[] = [deviceOutsideDev, socketOutsideRun, fifoOutsideRun];
