/** How to reach the server. A setting that is absent takes the value that was used at enrolment. */
export interface ConnectionSettings {
  server?: string;
  /** A PEM file of the only certificate authorities to trust. Without it, the system's are trusted. */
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
  /** Whether to run the server's policies. Unless given, as at enrolment. */
  acceptPolicy?: boolean;
  spool?: Partial<SpoolLimits>;
}
