export const ROUTES = {
  health: '/healthz',
  metrics: '/metrics',
  status: '/api/v1/status',
  report: '/api/v1/report',
  scan: '/api/v1/scan',
} as const;

export interface ScanNowAnswer {
  /** `queued`: it follows the scan that is running. */
  scan: 'started' | 'queued';
}
