/** How to reach the server. What is not set falls back on what enrolment was given. */
export interface ConnectionSettings {
  server?: string;
  /** A PEM file of the only authorities to trust. Without it, the system's are trusted. */
  caFile?: string;
  /** Without it, HTTPS_PROXY, HTTP_PROXY and NO_PROXY apply. */
  proxy?: string;
  /** Permits plain HTTP beyond loopback. */
  allowHttp?: boolean;
}

export interface SpoolLimits {
  maxReports: number;
  maxMegabytes: number;
}

export interface DeliverySettings extends ConnectionSettings {
  stateDir?: string;
  spool?: Partial<SpoolLimits>;
}
