export const INPUT_CLASS =
  'h-9 w-full rounded-md border border-line-strong bg-surface px-3 text-base -outline-offset-1 placeholder:text-muted sm:text-sm';
