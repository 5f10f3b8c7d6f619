import { readFileSync, symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { packagePath } from '../../src/support/package.js';
import { scratch } from '../support/harness.js';
import { followTutorial } from '../support/tutorial.js';
import { needsRecorder } from './programs.js';

const TUTORIAL = readFileSync(packagePath('docs/tutorial.md'), 'utf8');
const file = scratch();
needsRecorder();

test('the commands of the tutorial run as written, and print what it shows', () => {
  symlinkSync(packagePath('examples'), file('examples'));
  const steps = followTutorial(TUTORIAL, file);
  expect(steps.length).toBeGreaterThan(5);
  expect(steps.filter(({ missing }) => missing.length > 0)).toEqual([]);
});

test('its listings are the lines of the examples', () => {
  const listings = [...TUTORIAL.matchAll(/\((\.\.\/examples\/tutorial\/\w+\.c)\).*?```c\n(.*?)\n```/gs)];
  expect(listings).toHaveLength(2);
  for (const [, path, listing] of listings) {
    const source = readFileSync(packagePath('docs', path), 'utf8').split('\n');
    for (const line of listing.split('\n')) expect(source[Number.parseInt(line, 10) - 1].trim()).toBe(line.slice(4));
  }
});
