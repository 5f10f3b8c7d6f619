import { mkdirSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { describeMachine } from '../../src/machine/describe.js';
import { readSettings } from '../../src/machine/layers.js';
import { loadMachine, loadMachines } from '../../src/machine/load.js';
import { presetNames } from '../../src/machine/presets.js';
import { settingReference } from '../../src/machine/reference.js';
import { overridden, validated } from '../../src/machine/resolve.js';
import { InputError } from '../../src/support/errors.js';
import { pmscope, scratch } from '../support/harness.js';

const file = scratch();
function saved(text, name = 'machine.yaml') {
  writeFileSync(file(name), text);
  return file(name);
}

describe('presets', () => {
  test.for([...presetNames(), ...presetNames('labs')])('%s says where each value comes from', (name) => {
    const given = describeMachine(name).settings.filter(({ origin }) => origin === 'given');
    expect(given).toEqual([]);
  });

  test.for(presetNames('labs'))('%s is a public preset with its DIMM count and at most 6 host constants', (name) => {
    const own = describeMachine(name).settings.filter(({ from }) => !presetNames().includes(from) && from !== '');
    const constants = own
      .filter(({ path }) => path !== 'pm.dimms')
      .map(({ path, from, value }) => `${from} ${path.replace(/^dram\./, 'pm.')} ${value}`);
    expect(new Set(constants).size).toBeLessThanOrEqual(6);
  });

  test('the built command line has the presets as they are in the source', async () => {
    const { machines } = pmscope(['machines', '--json']).json();
    expect(machines.map(({ name }) => name)).toEqual(presetNames());
    expect(pmscope(['machines', 'cxl', '--json']).json()).toEqual(await loadMachine('cxl'));
  });
});

describe('files', () => {
  test('nested and dotted keys, units and JSON all mean the same', async () => {
    const spellings = [
      'extends: optane-100\ncaches:\n  l1: { size: 64KiB }\npm:\n  readNs: 1.5us\n',
      'extends: optane-100\ncaches.l1.size: 64 kb\nfitted:\n  pm.readNs: 1500 ns\n',
      '{"extends": "optane-100", "caches": {"l1": {"size": 65536}}, "pm": {"readNs": 1500}}',
    ];
    for (const text of spellings) {
      expect(await loadMachine(saved(text))).toMatchObject({
        caches: { l1: { size: 65536, ways: 8 } },
        pm: { readNs: 1500, dimms: 6 },
      });
    }
  });

  test('switches, quoted numbers and words in any case mean the same in a file and in --set', async () => {
    const given = {
      'remote.enabled': 'Yes',
      'cpu.prefetch.enabled': 'off',
      'pm.dimms': '2',
      'persistence.domain': 'eADR',
    };
    const text = Object.entries(given).map(([path, value]) => `${path}: "${value}"\n`);
    const inFile = await loadMachine(saved(`extends: optane-100\ndescription: "No"\n${text.join('')}`));
    for (const machine of [inFile, await loadMachine('optane-100', { ...given, description: 'No' })]) {
      expect(machine).toMatchObject({
        description: 'No',
        remote: { enabled: true },
        cpu: { prefetch: { enabled: false } },
        pm: { dimms: 2 },
        persistence: { domain: 'eadr' },
      });
    }
  });

  test('a setting with no value is left as the preset has it', async () => {
    expect((await loadMachine(saved('extends: dram\npm.dimms:'))).pm).toEqual((await loadMachine('dram')).pm);
  });

  test('a file extends another beside it, and does not claim its validation', async () => {
    mkdirSync(file('nested'));
    saved('extends: optane-200\npm.dimms: 2\ncaches.l2: none\n', 'nested/base.yaml');
    const machine = await loadMachine(saved('extends: base.yaml\ncpu.ghz: 2\n', 'nested/top.yaml'));
    expect(machine).toMatchObject({
      pm: { dimms: 2 },
      cpu: { ghz: 2, storeBuffer: 72 },
      validation: expect.stringMatching(/^Changed/),
    });
    expect(Object.keys(machine.caches)).toEqual(['l1', 'l3']);
  });

  test('a resolved machine reads back as itself', async () => {
    const { name: _, ...machine } = await loadMachine('optane-100', { 'caching.regions.a.b': 'uncacheable' });
    expect(await loadMachine(saved(JSON.stringify({ name: 'x', ...machine })))).toMatchObject(machine);
  });

  test.for([
    ['', 'is empty'],
    ['- optane-100', 'must hold settings'],
    ['pm.dimms: 1', 'start from a preset'],
    ['extend: optane-100', 'did you mean "extends"'],
    ['extends: optane100', 'did you mean "optane-100"'],
    ['extends: machine.yaml', 'extends itself'],
    ['extends: dram\npm.dimm: 1', 'did you mean "dimms"'],
    ['extends: dram\ncaches.l1.wais: 1', 'did you mean "ways"'],
    ['extends: dram\npm.dimms: 0', 'pm.dimms'],
    ['extends: dram\npm.dimms: null', 'pm.dimms'],
    ['extends: dram\npm: 3', 'pm'],
    ['extends: dram\npm.readNs: 3KiB', 'expected a time'],
    ['extends: dram\ncaches.l1.size: 32 kilos', 'expected a size'],
    ['extends: dram\ncaches.l1.size: 1000', 'multiple of its 8 ways'],
    ['extends: dram\nlineBytes: 96', 'power of two'],
    ['extends: dram\npersistence.domain: edar', 'did you mean'],
    ['extends: dram\ncaches.l1.shared: true', 'cannot come after a shared level'],
    ['extends: dram\ncaches.l2.size: 1GiB', 'at most 4GiB'],
    ['extends: dram\n__proto__.x: 1', 'unknown key'],
  ])('%j is refused with %j', async ([text, message]) => {
    const loading = loadMachine(saved(text));
    await expect(loading).rejects.toThrow(InputError);
    await expect(loading).rejects.toThrow(message);
  });
});

describe('--set', () => {
  test.for([
    ['lineBytes=4096', 'lineBytes cannot be 4096; expected a power of two from 32 to 256 bytes'],
    ['lineBytes=96', 'lineBytes cannot be 96; expected a power of two from 32 to 256 bytes'],
    ['caches.l1.size=2GiB', 'expected a size from 32 to 1GiB'],
    ['cpu.tlb.dramPageBytes=64', 'expected 0, or a power of two from 4KiB to 1GiB'],
    ['pm.readNs=2s', 'expected a time from 0 to 1s'],
    ['pm.dimms=65', 'pm.dimms cannot be 65; expected a whole number from 1 to 64'],
    ['pm.dimms=1.5', 'pm.dimms cannot be 1.5; expected a whole number from 1 to 64'],
    ['cpu.ghz=fast', 'cpu.ghz cannot be "fast"; expected a number from 0.01 to 100'],
    ['cpu.width=-1', 'cpu.width cannot be -1; expected a number from 0 to 100'],
  ])('%s is told the allowed range', async ([assignment, message]) => {
    await expect(loadMachines([], [assignment])).rejects.toThrow(message);
  });

  test('every number of a machine is refused with its range', () => {
    const base = readSettings('dram');
    const numbers = settingReference(['l1'], []).filter(({ takes }) => /^(ns|bytes|(whole )?number)$/.test(takes));
    expect(numbers.length).toBeGreaterThan(100);
    for (const { path } of numbers) {
      expect(() => validated(overridden(base, { [path]: -1 }), 'm'), path).toThrow(
        /cannot be -1; expected .*(from \S+ to|at least) \d/,
      );
    }
  });

  test('gives every combination a name', async () => {
    const machines = await loadMachines(['dram'], ['pm.dimms=1,2', 'remote.enabled=off,true']);
    expect(machines.map(({ name, pm, remote }) => [name, pm.dimms, remote.enabled])).toEqual([
      ['dram[pm.dimms=1,remote.enabled=off]', 1, false],
      ['dram[pm.dimms=1,remote.enabled=true]', 1, true],
      ['dram[pm.dimms=2,remote.enabled=off]', 2, false],
      ['dram[pm.dimms=2,remote.enabled=true]', 2, true],
    ]);
  });

  test.for([
    [['pm.dimms'], 'PATH=VALUE'],
    [['pm.dimms=1,'], 'pm.dimms'],
    [['pm.dimms=1', 'pm.dimms=2'], 'set twice'],
    [['caches.L1.size=64KiB'], 'did you mean "l1"'],
  ])('%j is refused with %j', async ([assignments, message]) => {
    await expect(loadMachines([], assignments)).rejects.toThrow(message);
  });
});
