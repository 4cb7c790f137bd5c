// The entry point of the child process that scans one remote or FUSE mount.
import { serveMountScan } from '@hierwatch/audit';

serveMountScan();
