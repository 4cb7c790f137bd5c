import type { LabelLimit } from '@hierwatch/contracts';
import { counted } from '../../platform/counted.ts';
import { type Notice, oneLine } from '../outbox/notice.ts';
import type { NewsGroup } from './statements.ts';

const PATH_LENGTH = 300;
const NAME_LENGTH = 100;

export interface News {
  newHighFindings: { findings: number; hosts: number; groups: { total: number; items: NewsGroup[] } };
  silentHosts: { total: number; items: { id: string; name: string; lastScannedAt: Date | null }[] };
}

function rest({ total, items }: { total: number; items: unknown[] }): string[] {
  return total > items.length ? [`  and ${(total - items.length).toLocaleString('en')} more`] : [];
}

function groupLines({ rule, path, hosts, exampleHost }: NewsGroup): string[] {
  const others = hosts > 1 ? ` and ${counted(hosts - 1, 'other host')}` : '';
  return [
    `  ${oneLine(rule, NAME_LENGTH)}: ${oneLine(path, PATH_LENGTH)}`,
    `    on ${oneLine(exampleHost, NAME_LENGTH)}${others}`,
  ];
}

function silenceLine({ name, lastScannedAt }: News['silentHosts']['items'][number]): string {
  const since = lastScannedAt
    ? `last scanned ${lastScannedAt.toISOString().slice(0, 16).replace('T', ' ')} UTC`
    : 'never scanned';
  return `  ${oneLine(name, NAME_LENGTH)}, ${since}`;
}

/** The subject holds only figures. */
export function alertNotice(news: News, labels: LabelLimit = []): Notice {
  const filter = labels.length === 1 ? `&${new URLSearchParams({ label: labels.join() })}` : '';
  const { findings, hosts, groups } = news.newHighFindings;
  const { silentHosts } = news;
  const parts: { title: string; lines: string[] }[] = [];
  if (findings > 0) {
    const title = `${counted(findings, 'new high finding')} on ${counted(hosts, 'host')}`;
    parts.push({ title, lines: [...groups.items.flatMap(groupLines), ...rest(groups)] });
  }
  if (silentHosts.total > 0) {
    const title = `${counted(silentHosts.total, 'host')} gone silent`;
    parts.push({ title, lines: [...silentHosts.items.map(silenceLine), ...rest(silentHosts)] });
  }
  return {
    type: 'alert',
    subject: parts.map(({ title }) => title).join(', '),
    lines: parts.flatMap(({ title, lines }) => ['', `${title}:`, ...lines]).slice(1),
    page: (findings > 0 ? '/findings?severity=high' : '/hosts?state=silent') + filter,
    data: news,
  };
}
