import fc from 'fast-check';
import { expect, test } from 'vitest';
import { check } from '../../src/analysis/check/check.js';
import { crash } from '../../src/analysis/crash/crash.js';
import { loadMachine } from '../../src/machine/load.js';
import { traceFromEvents } from '../../src/trace/events.js';
import { allImages, BYTES, bytesAtRisk, imagesAfter, machines, programs, withRules } from './oracle.js';

const base = await loadMachine();
const hexOf = (image) => Buffer.from(image.read(0, BYTES)).toString('hex');

async function explore(events, rules, options = {}) {
  const visits = [];
  const checker = ({ image, event }) => void visits.push({ image: hexOf(image), event });
  const result = await crash(traceFromEvents(events), { machine: withRules(base, rules), checker, ...options });
  return { ...result, visits };
}

test('the explorer finds exactly the images that brute force does, each once', async () => {
  const property = fc.asyncProperty(programs(14, 9), machines, async (events, rules) => {
    const { visits, complete } = await explore(events, rules);
    expect(complete).toBe(true);
    expect(visits.map(({ image }) => image).sort()).toEqual([...allImages(events, rules)].sort());
  });
  await fc.assert(property, { seed: 1, numRuns: Number(process.env.RUNS ?? 400) });
});

test('a sample holds only distinct images that are possible at their crash points', async () => {
  const property = fc.asyncProperty(programs(14, 9), machines, fc.nat(), async (events, rules, seed) => {
    const total = allImages(events, rules).size;
    fc.pre(total > 3);
    const { visits, complete } = await explore(events, rules, { budget: total - 1, seed });
    expect(complete).toBe(false);
    expect(visits.length).toBeGreaterThan(1);
    expect(new Set(visits.map(({ image }) => image)).size).toBe(visits.length);
    for (const { image, event } of visits) expect(imagesAfter(events, rules, event)).toContain(image);
  });
  await fc.assert(property, { seed: 2, numRuns: Number(process.env.RUNS ?? 100) });
});

test('shrinking tries only images that are possible', async () => {
  const property = fc.asyncProperty(programs(12, 9), machines, async (events, rules) => {
    const tried = [];
    const checker = ({ image, event }) => {
      tried.push({ image: hexOf(image), event });
      return image.word(0) <= image.word(64) + image.word(72);
    };
    await crash(traceFromEvents(events), { machine: withRules(base, rules), checker });
    const possible = new Map([-1, ...events.keys()].map((point) => [point, imagesAfter(events, rules, point)]));
    for (const { image, event } of tried) expect(possible.get(event)).toContain(image);
  });
  await fc.assert(property, { seed: 3, numRuns: Number(process.env.RUNS ?? 100) });
});

test('check reports exactly the bytes whose last store brute force finds at risk', async () => {
  const property = fc.asyncProperty(programs(40), machines, async (events, rules) => {
    const { findings } = await check(traceFromEvents(events), { machine: withRules(base, rules) });
    const errors = findings.filter(({ severity }) => severity === 'error');
    expect(errors.reduce((sum, { bytes }) => sum + bytes, 0)).toBe(bytesAtRisk(events, rules));
  });
  await fc.assert(property, { seed: 4, numRuns: Number(process.env.RUNS ?? 400) });
});

test('removing a flush or fence that check calls redundant changes no crash state', async () => {
  const property = fc.asyncProperty(programs(14, 8), machines, async (events, rules) => {
    const sited = events.map((event, index) => ({ ...event, site: `event ${index}` }));
    const { findings } = await check(traceFromEvents(sited), { machine: withRules(base, rules) });
    const wasted = findings.filter(({ rule }) => rule.startsWith('redundant')).map(({ event }) => event);
    fc.pre(wasted.length > 0);
    const lean = events.map((event, index) => (wasted.includes(index) ? { kind: 'compute' } : event));
    for (const point of events.keys())
      expect(imagesAfter(lean, rules, point)).toEqual(imagesAfter(events, rules, point));
  });
  await fc.assert(property, { seed: 5, numRuns: Number(process.env.RUNS ?? 150) });
});
