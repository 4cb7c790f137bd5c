import { describeLimit } from '@hierwatch/contracts';
import type { ReactNode } from 'react';
export function LimitText({ labels }: { labels: string[] }): ReactNode {
  return labels.length > 0 && <div className="verbatim text-muted text-xs">Only {describeLimit(labels)}</div>;
}
