import type { Message } from './notice.ts';
import type { Post } from './webhook.ts';

/** Slack takes 3,000 characters in a section. */
const SECTION_LENGTH = 2900;

// A backtick would end the code that holds a name. It is written as paths write their odd bytes.
function escapeForSlack(text: string): string {
  return text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;').replaceAll('`', '\\x60');
}

/** Names stand only in code, in verbatim sections, where nothing becomes a mention or a link. */
export function slackPost({ type, subject, lines, link }: Message): Post {
  const pieces = [''];
  for (const line of [subject, '', ...lines].map(escapeForSlack)) {
    if (`${pieces.at(-1)}${line}`.length > SECTION_LENGTH) pieces.push('');
    pieces[pieces.length - 1] += `${line}\n`;
  }
  const sections = [
    `*Hierwatch ${type}*`,
    ...pieces.map((piece) => `\`\`\`\n${piece}\`\`\``),
    ...(link ? [`<${escapeForSlack(link)}|Open in Hierwatch>`] : []),
  ];
  return {
    body: JSON.stringify({
      // For notifications, and for receivers that know no blocks.
      text: sections.join('\n'),
      blocks: sections.map((text) => ({ type: 'section', text: { type: 'mrkdwn', text, verbatim: true } })),
      parse: 'none',
      unfurl_links: false,
      unfurl_media: false,
    }),
  };
}
