import { type ComponentProps, type ReactNode, useId } from 'react';

export const INPUT_CLASS =
  'h-9 w-full rounded-md border border-line-strong bg-surface px-3 text-base -outline-offset-1 placeholder:text-muted sm:text-sm';

export function Field({
  label,
  hint,
  ...props
}: { label: string; hint?: string } & ComponentProps<'input'>): ReactNode {
  const id = useId();
  return (
    <div className="space-y-1.5">
      <label htmlFor={id} className="block font-medium">
        {label}
      </label>
      <input id={id} aria-describedby={hint && `${id}-hint`} className={INPUT_CLASS} {...props} />
      {hint && (
        <p id={`${id}-hint`} className="text-muted text-xs">
          {hint}
        </p>
      )}
    </div>
  );
}
