import type { ReactNode } from 'react';
import type { Choice } from '@/ui/select-field.tsx';

interface Props {
  legend: string;
  hint: string;
  /** Each box is named by its choice's value, and is among the form's values only when ticked. */
  choices: Choice[];
  ticked: string[];
}

export function Checkboxes({ legend, hint, choices, ticked }: Props): ReactNode {
  return (
    <fieldset className="min-w-0 space-y-1.5">
      <legend className="font-medium">{legend}</legend>
      {choices.map(({ value, label }) => (
        <label key={value} className="wrap-anywhere flex w-fit items-center gap-2">
          <input
            type="checkbox"
            name={value}
            defaultChecked={ticked.includes(value)}
            className="size-4 shrink-0 accent-accent"
          />
          {label}
        </label>
      ))}
      <p className="text-muted text-xs">{hint}</p>
    </fieldset>
  );
}
