import { fileURLToPath } from 'node:url';

const repository = fileURLToPath(new URL('../..', import.meta.url));

/** @type {import('next').NextConfig} */
export default {
  output: 'standalone',
  // A browser asks for this whenever a page has no icon link, as between two client-side navigations.
  rewrites: async () => [{ source: '/favicon.ico', destination: '/icon.svg' }],
  outputFileTracingRoot: repository,
  transpilePackages: ['@hierwatch/contracts'],
  poweredByHeader: false,
  // Where `npm run dev` listens.
  allowedDevOrigins: ['127.0.0.1'],
  images: { unoptimized: true },
  // `npm run typecheck` does this.
  typescript: { ignoreBuildErrors: true },
  experimental: {
    // The installed dashboard is read-only.
    isrFlushToDisk: false,
  },
};
