import type { AdviceResult } from '../../analysis/advise/result.js';
import type { CheckResult, Finding } from '../../analysis/check/result.js';
import { RULES } from '../../analysis/check/rules.js';
import { readable } from '../format.js';
import type { Analyses, Checked, FindingNote } from '../model.js';

// The results of check and advise, cut to the size that a page carries.

const [MOST_FINDINGS, MOST_STACKS, MOST_FRAMES, MOST_ANSWERED] = [200, 5, 16, 5];

function digestFinding({ rule, count, bytes, address, stacks, ...finding }: Finding): FindingNote {
  return {
    rule,
    count,
    bytes,
    address,
    isError: finding.severity === 'error',
    message: readable(finding.message, 400),
    fix: RULES[rule].fix,
    site: readable(finding.site),
    object: finding.object && readable(finding.object),
    objectOffset: finding.objectOffset,
    operation: finding.operation && readable(finding.operation),
    reader: finding.reader && readable(finding.reader.site),
    stackCount: stacks.length,
    stacks: stacks.slice(0, MOST_STACKS).map(({ stack, count }) => ({
      count,
      frames: stack.slice(0, MOST_FRAMES).map((frame) => readable(frame)),
    })),
  };
}

export function digestCheck({ errors, warnings, partial, findings }: CheckResult): Checked {
  return { errors, warnings, partial, findings: findings.slice(0, MOST_FINDINGS).map(digestFinding) };
}

export function digestAdvice({ advice, repairs }: AdviceResult): Pick<Analyses, 'advice' | 'repairs'> {
  return {
    advice: advice.map(({ operations, description, site, operation, ...rest }) => {
      const { beforeNs = 0, afterNs = 0 } = operations.find(({ name }) => name === operation) ?? {};
      return {
        ...rest,
        description: readable(description, 400),
        site: site && readable(site),
        operation: operation && readable(operation),
        operationShare: beforeNs > 0 ? 1 - afterNs / beforeNs : null,
      };
    }),
    repairs: repairs.map(({ operations: _, site, operation, findings, caveat, ...rest }) => ({
      ...rest,
      site: readable(site),
      operation: operation && readable(operation),
      findingCount: findings.length,
      findings: findings.slice(0, MOST_ANSWERED).map((finding) => ({ ...finding, site: readable(finding.site) })),
      caveat: caveat && readable(caveat, 600),
    })),
  };
}
