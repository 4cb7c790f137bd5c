'use client';

import { useRouter } from 'next/navigation';
import { type ReactNode, useState } from 'react';
import type { Outcome } from '@/api/browser.ts';
import { Button } from '@/ui/button.tsx';
import { CopyButton } from '@/ui/copy-button.tsx';
import { Form, type FormOutcome, refused } from '@/ui/form.tsx';

interface Revealed {
  kind: 'link' | 'token' | 'secret';
  secret: string;
  advice: string;
}

interface Props<Answer> {
  submitLabel: string;
  request: (values: Record<string, string>) => Promise<Outcome<Answer>>;
  reveal: (answer: Answer) => Revealed;
  close: () => void;
  children: ReactNode;
}

/** A form that gives way to the secret that it made, which is shown this once. */
export function SecretForm<Answer>({ submitLabel, request, reveal, close, children }: Props<Answer>): ReactNode {
  const router = useRouter();
  const [made, setMade] = useState<Revealed | null>(null);

  async function submit(values: Record<string, string>): Promise<FormOutcome | null> {
    const outcome = await request(values);
    if (outcome.refusal) return refused(outcome.refusal);
    setMade(reveal(outcome.answer));
    router.refresh();
    return null;
  }

  if (!made)
    return (
      <Form submitLabel={submitLabel} onSubmit={submit}>
        {children}
      </Form>
    );
  return <Secret {...made} close={close} />;
}

export function Secret({ kind, secret, advice, close }: Revealed & { close: () => void }): ReactNode {
  return (
    <>
      <p role="status" className="wrap-anywhere">
        {advice} It is not shown again.
      </p>
      <div className="relative flex items-start gap-2 rounded-md bg-sunken p-0.5 pl-2.5">
        <code className="min-w-0 flex-1 select-all break-all py-1 font-mono text-code">{secret}</code>
        <CopyButton text={secret} label={`Copy ${kind}`} />
      </div>
      <div className="flex justify-end">
        <Button autoFocus onClick={close}>
          Done
        </Button>
      </div>
    </>
  );
}
