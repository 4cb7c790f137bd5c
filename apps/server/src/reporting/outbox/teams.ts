// A message for a Microsoft Teams workflow that posts what its webhook gets: one Adaptive Card.

import type { Message } from './notice.ts';
import type { Post } from './webhook.ts';

/** Teams takes about 28 KB, and may count each character as two bytes. */
const MAX_JSON_LENGTH = 12_000;

/** Unlike a TextBlock, a TextRun reads no Markdown, so a name cannot become a link. Braces could start a date function. */
function literal(line: string, style: object = {}): object {
  const text = line.replace(/\{(?=\{)/g, '\\x7b').replace(/^ +/, (spaces) => '\u00a0'.repeat(spaces.length));
  return { type: 'RichTextBlock', spacing: 'None', inlines: [{ type: 'TextRun', text: text || '\u00a0', ...style }] };
}

export function teamsPost({ subject, lines, link }: Message): Post {
  const bodyWith = (shown: string[]): string => {
    const content = {
      $schema: 'http://adaptivecards.io/schemas/adaptive-card.json',
      type: 'AdaptiveCard',
      version: '1.4',
      msteams: { width: 'Full' },
      body: [
        literal(`Hierwatch: ${subject}`, { weight: 'Bolder', size: 'Medium' }),
        ...shown.map((line) => literal(line)),
      ],
      actions: link ? [{ type: 'Action.OpenUrl', title: 'Open in Hierwatch', url: link }] : [],
    };
    const attachment = { contentType: 'application/vnd.microsoft.card.adaptive', contentUrl: null, content };
    return JSON.stringify({ type: 'message', attachments: [attachment] });
  };
  const fits = (body: string): boolean =>
    body.length <= MAX_JSON_LENGTH && Buffer.byteLength(body) <= 2 * MAX_JSON_LENGTH;
  let body = bodyWith(lines);
  for (let kept = lines.length - 1; kept >= 0 && !fits(body); kept--)
    body = bodyWith([...lines.slice(0, kept), '… and more. The dashboard has it all.']);
  return { body };
}
