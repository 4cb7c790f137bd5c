import type { Note } from '@hierwatch/contracts';
import { UserRound } from 'lucide-react';
import type { ReactNode } from 'react';
import { countOf } from '@/lib/format.ts';
import { LongText } from '@/ui/path-text.tsx';
import { Time } from '@/ui/time.tsx';

function NoteText({ note }: { note: Note }): ReactNode {
  return (
    <li className="border-line-strong border-l-2 pl-2">
      <LongText text={note.text} className="block" />
      <span className="wrap-anywhere text-muted">
        {note.author}, <Time value={note.createdAt} />
      </span>
    </li>
  );
}

/** Who works on a finding or a group, and its notes. All but the latest are folded away. */
export function Annotations({
  assignees,
  notes = [],
}: {
  assignees: (string | null | undefined)[];
  notes?: Note[];
}): ReactNode {
  const names = assignees.filter(Boolean);
  const [latest, ...earlier] = notes.toReversed();
  if (names.length === 0 && !latest) return null;
  return (
    <div className="mt-1 space-y-1 text-xs">
      {names.length > 0 && (
        <p className="wrap-anywhere flex items-center gap-1">
          <UserRound aria-hidden className="size-3.5 shrink-0 text-muted" /> Assigned to {names.join(', ')}
        </p>
      )}
      {latest && (
        <ul>
          <NoteText note={latest} />
        </ul>
      )}
      {earlier.length > 0 && (
        <details>
          <summary className="py-1 text-link">{countOf(earlier.length, 'earlier note')}</summary>
          <ul className="space-y-1">
            {earlier.map((note) => (
              <NoteText key={note.id} note={note} />
            ))}
          </ul>
        </details>
      )}
    </div>
  );
}
