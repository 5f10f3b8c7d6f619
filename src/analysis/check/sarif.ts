import { isAbsolute, relative, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Location, Log, Result } from 'sarif';
import { VERSION } from '../../support/package.js';
import { sha256 } from '../../support/sha256.js';
import { type Frame, parseSite, userFrame } from '../../trace/sites.js';
import type { CheckResult, Finding } from './result.js';
import { RULE_NAMES, RULES } from './rules.js';

/** Relative to `root` where the file is under it, since that is how code hosts find a file. */
function uriOf(file: string, root: string): string {
  const path = isAbsolute(file) ? relative(root, file) : file;
  if (isAbsolute(file) && path.split(sep)[0] === '..') return pathToFileURL(file).href;
  return path.split(sep).map(encodeURIComponent).join('/');
}

function locationOf({ file, line, function: name }: Frame, root: string): Location {
  return {
    ...(file && {
      physicalLocation: { artifactLocation: { uri: uriOf(file, root) }, ...(line && { region: { startLine: line } }) },
    }),
    ...(name && { logicalLocations: [{ name, kind: 'function' }] }),
  };
}

function resultOf(finding: Finding, trace: string, root: string): Result {
  const { rule, severity, message, stack, count, bytes, address, event, thread, operation } = finding;
  const frames = parseSite(stack.join('\n'));
  const own = userFrame(stack.join('\n'));
  // Without line numbers, so that a finding keeps its identity when code above it moves.
  const identity = JSON.stringify([rule, frames.map((frame) => frame.function ?? frame.file)]);
  return {
    ruleId: rule,
    ruleIndex: RULE_NAMES.indexOf(rule),
    level: severity,
    // In a SARIF message, brackets start a link and braces a placeholder.
    message: { text: `${message}. ${RULES[rule].fix}`.replace(/[[\]\\]/g, '\\$&').replace(/[{}]/g, '$&$&') },
    locations: [locationOf(own?.file ? own : { ...own, file: trace }, root)],
    ...(frames.length > 1 && { stacks: [{ frames: frames.map((frame) => ({ location: locationOf(frame, root) })) }] }),
    occurrenceCount: count,
    partialFingerprints: { 'functions/v1': sha256(identity).slice(0, 32) },
    properties: { bytes, address, event, thread, operation },
  };
}

/** The findings as SARIF 2.1.0, with source paths relative to `root`. */
export function toSarif({ findings, notes, trace }: CheckResult, root: string = process.cwd()): Log {
  const rules = RULE_NAMES.map((id) => ({
    id,
    shortDescription: { text: `A ${RULES[id].unit} ${RULES[id].summary}` },
    help: { text: RULES[id].fix },
    defaultConfiguration: { level: RULES[id].severity },
  }));
  const toolExecutionNotifications = notes.map((text) => ({ level: 'warning' as const, message: { text } }));
  return {
    $schema: 'https://json.schemastore.org/sarif-2.1.0.json',
    version: '2.1.0',
    runs: [
      {
        tool: { driver: { name: 'pmscope', version: VERSION, rules } },
        invocations: [{ executionSuccessful: true, toolExecutionNotifications }],
        results: findings.map((finding) => resultOf(finding, trace, root)),
      },
    ],
  };
}
