import type { PolicyInUse, PolicySection } from '@hierwatch/contracts';
import type { ReactNode } from 'react';
import { Fact } from '@/ui/facts.tsx';
import { Link } from '@/ui/link.tsx';
import { LongText } from '@/ui/path-text.tsx';
import { policyHref } from './words.tsx';

function PolicyLine({ name, version, file, mode, problem }: PolicyInUse): ReactNode {
  return (
    <li>
      {version === undefined ? (
        <LongText text={file ? `${name}, from ${file}` : 'The server’s policies'} />
      ) : (
        <Link href={policyHref(name, { tab: 'versions', version })} className="text-link underline">
          {name}, version {version}
        </Link>
      )}
      {mode === 'trial' && ', on trial'}
      {problem && <LongText text={` Not run: ${problem}`} className="text-warning" />}
    </li>
  );
}

/** What a scan ran besides the built-in rules. */
export function HostPolicies({ policy }: { policy: PolicySection | undefined }): ReactNode {
  if (!policy || policy.policies.length + policy.benchmarks.length === 0) return null;
  return (
    <Fact label="Policies" wide>
      <ul>
        {policy.policies.map((each) => (
          <PolicyLine key={`${each.name} ${each.version}`} {...each} />
        ))}
        {policy.benchmarks.length > 0 && <li>{policy.benchmarks.join(', ')}, by the host’s own setting</li>}
      </ul>
    </Fact>
  );
}
