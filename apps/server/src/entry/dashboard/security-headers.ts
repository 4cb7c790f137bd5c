import { randomBytes } from 'node:crypto';

/** The headers of one dashboard response, with a nonce of its own. Next's development tools need more. */
export function securityHeaders({ isSource = false } = {}): Record<string, string> {
  const nonce = `'nonce-${randomBytes(18).toString('base64')}'`;
  return {
    'content-security-policy': [
      "default-src 'none'",
      `script-src 'self' ${nonce}${isSource ? " 'unsafe-eval'" : ''}`,
      `style-src 'self' ${isSource ? "'unsafe-inline'" : nonce}`,
      // React renders the `style` property as an attribute, which cannot carry a nonce.
      "style-src-attr 'unsafe-inline'",
      "img-src 'self'",
      "font-src 'self'",
      "connect-src 'self'",
      "form-action 'self'",
      "base-uri 'none'",
      "frame-ancestors 'none'",
    ].join('; '),
    'cross-origin-resource-policy': 'same-origin',
    'permissions-policy': 'camera=(), geolocation=(), microphone=()',
    // Under no-referrer, a browser may send `Origin: null` with a change, which the API refuses.
    'referrer-policy': 'same-origin',
    'x-content-type-options': 'nosniff',
    'x-frame-options': 'DENY',
  };
}
