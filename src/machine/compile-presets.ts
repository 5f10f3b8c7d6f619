// Run by the build.
import { writeFileSync } from 'node:fs';
import { COMPILED_PRESETS } from './load.js';
import { presetNames } from './presets.js';
import { resolveMachine } from './resolve.js';

writeFileSync(COMPILED_PRESETS, JSON.stringify(presetNames().map((name) => resolveMachine(name))));
