import { relative } from 'node:path';
import type { Reporter, TestModule } from 'vitest/node';

/** Ends a run with the tests that it skipped, by reason and file. */
export default class SkipReporter implements Reporter {
  onTestRunEnd(modules: readonly TestModule[]): void {
    const reasons = new Map<string, Map<string, number>>();
    for (const module of modules) {
      const file = relative(process.cwd(), module.moduleId);
      for (const test of module.children.allTests()) {
        const result = test.result();
        // One without a reason was filtered out, or follows a failure.
        if (result.state !== 'skipped' || !result.note) continue;
        const files = reasons.get(result.note) ?? new Map<string, number>();
        reasons.set(result.note, files.set(file, (files.get(file) ?? 0) + 1));
      }
    }
    for (const [reason, files] of [...reasons].sort(([a], [b]) => a.localeCompare(b))) {
      console.log(`Skipped: ${reason}`);
      for (const [file, count] of files) console.log(`  ${String(count).padStart(4)}  ${file}`);
    }
  }
}
