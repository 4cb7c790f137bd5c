import { scratchRoot } from '@hierwatch/linux/testing';

/** A scratch root from words: `a/b` is a directory, `a/b=` an empty file, and `a->b` a symlink. */
export function layout(words: string) {
  const root = scratchRoot();
  for (const word of words.trim().split(/\s+/)) {
    const [path, target] = `/${word}`.split('->');
    if (target) root.symlink(path, target);
    else if (path.endsWith('=')) root.file(path.slice(0, -1));
    else root.directory(path);
  }
  return root;
}

/** The least that the default profile requires of an image. */
export const MINIMAL = 'etc tmp usr/bin usr/lib usr/share var/cache var/lib var/log var/tmp';

/** The rule, made to take a scratch root and the real mounts in it for the running system. */
export function asLive(rule) {
  const live = (facts) =>
    Object.create(facts, { tree: { value: Object.create(facts.tree, { live: { value: true } }) } });
  return {
    ...rule,
    notApplicable: (facts) => rule.notApplicable?.(live(facts)),
    checkHost: (context) => rule.checkHost(Object.create(context, { facts: { value: live(context.facts) } })),
  };
}
