import type { TxOptions } from '../options.js';
import { dudetm, dudetmIdeal } from './dudetm/dudetm.js';
import { mvcc } from './mvcc.js';
import { pisces } from './pisces/pisces.js';
import { redo } from './redo.js';
import type { SystemBuilder } from './system.js';
import { undo } from './undo.js';
import { volatile } from './volatile.js';
import { xu } from './xu/xu.js';

export const SYSTEMS: Record<TxOptions['system'], SystemBuilder> = {
  volatile,
  undo,
  redo,
  xu,
  mvcc,
  pisces,
  dudetm,
  'dudetm-ideal': dudetmIdeal,
};
