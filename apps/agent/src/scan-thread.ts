// The entry point of a worker thread that shares a scan's walk.
import { serveThread } from '@hierwatch/audit';

serveThread();
