import { type ComponentProps, type ReactNode, useId } from 'react';
import { INPUT_CLASS } from './input-class.ts';

export interface Choice {
  value: string;
  label: string;
}

export function SelectField({
  label,
  choices,
  ...props
}: { label: string; choices: Choice[] } & ComponentProps<'select'>): ReactNode {
  const id = useId();
  return (
    <div className="space-y-1.5">
      <label htmlFor={id} className="block font-medium">
        {label}
      </label>
      <select id={id} className={INPUT_CLASS} {...props}>
        {choices.map((choice) => (
          <option key={choice.value} value={choice.value}>
            {choice.label}
          </option>
        ))}
      </select>
    </div>
  );
}
