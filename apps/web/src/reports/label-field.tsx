import { type ReactNode, useId } from 'react';
import { Field } from '@/ui/field.tsx';

/** Suggests the labels in use, but takes any: a host may have had it once, or get it later. */
export function LabelField({ labels, defaultValue }: { labels: string[]; defaultValue?: string }): ReactNode {
  const list = useId();
  return (
    <div>
      <Field
        label="Label"
        hint="NAME=VALUE, such as env=prod. Leave it empty for the whole fleet."
        name="label"
        list={list}
        pattern="[^=]+=.*"
        title="NAME=VALUE"
        autoComplete="off"
        defaultValue={defaultValue}
      />
      <datalist id={list}>
        {labels.map((label) => (
          <option key={label} value={label} />
        ))}
      </datalist>
    </div>
  );
}
