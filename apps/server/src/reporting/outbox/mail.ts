import { once } from 'node:events';
import { connect } from 'node:net';
import type { Message } from './notice.ts';

export interface MailSettings {
  host: string;
  /** What the server calls itself in EHLO. */
  heloName: string;
  port: number;
  tls: 'starttls' | 'implicit' | 'none';
  auth?: { user: string; pass: string } | undefined;
  ca?: string | undefined;
  from: { name: string; address: string };
}

export interface Mail extends Message {
  to: string[];
  attachments: { filename: string; content: Buffer }[];
}

/** The recipients that the mail server did not take, while it took others. */
export interface MailOutcome {
  refused: string[];
  /** With a 4xx code, as in greylisting. */
  deferred: string[];
}

export async function sendMail(settings: MailSettings, mail: Mail, signal: AbortSignal): Promise<MailOutcome> {
  const { host, port, tls, auth, ca, from } = settings;
  const { createTransport } = await import('nodemailer');
  // Our own socket, because nodemailer cannot be told to stop.
  const connection = connect({ host, port, signal });
  const broken = new Promise<never>((_resolve, reject) => connection.on('error', reject));
  try {
    await Promise.race([broken, once(connection, 'connect')]);
    const transport = createTransport({
      connection,
      name: settings.heloName,
      host,
      port,
      auth,
      secure: tls === 'implicit',
      requireTLS: tls === 'starttls',
      ignoreTLS: tls === 'none' && !auth,
      tls: { ca },
      disableFileAccess: true,
      disableUrlAccess: true,
    });
    const sending = transport.sendMail({
      from,
      to: mail.to,
      subject: `[Hierwatch] ${mail.subject}`,
      text: `${[...mail.lines, ...(mail.link ? ['', mail.link] : [])].join('\n')}\n`,
      messageId: `<${mail.id}@${from.address.split('@')[1]}>`,
      date: mail.createdAt,
      headers: { 'Auto-Submitted': 'auto-generated' },
      attachments: mail.attachments,
    });
    const { rejected, rejectedErrors = [] } = await Promise.race([broken, sending]);
    const deferred = rejected.map(String).filter((_, place) => (rejectedErrors[place]?.responseCode ?? 500) < 500);
    return { refused: rejected.map(String).filter((each) => !deferred.includes(each)), deferred };
  } finally {
    connection.destroy();
  }
}
