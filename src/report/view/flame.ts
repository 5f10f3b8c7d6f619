import type { Spec } from '../blocks.js';
import { COLOURS } from '../chart-style.js';
import { colourBy, quantity, type Row, tips } from './charts.js';

const ROW_HEIGHT = 20;
/** Narrower frames cannot be seen or pointed at; zooming in brings them back. */
const LEAST_SHARE = 0.002;
const TINTS = [`${COLOURS.orange}80`, `${COLOURS.orange}55`, `${COLOURS.red}60`, `${COLOURS.grey}40`];

export interface FlameNode {
  name: string;
  /** The frame numbers from the root, joined by dots. */
  id: string;
  value: number;
  children: Map<number, FlameNode>;
}

/** Merges stacks into a tree. What `total` has beyond them becomes one more child of the root. */
export function flameTree(
  frames: readonly string[],
  stacks: [path: number[], value: number][],
  total: number,
): FlameNode {
  const root: FlameNode = { name: 'all', id: '', value: total, children: new Map() };
  const rest = total - stacks.reduce((sum, [, value]) => sum + value, 0);
  for (const [path, value] of [...stacks, ...(rest > total * 1e-4 ? [[[-1], rest] as [number[], number]] : [])]) {
    let node = root;
    for (const frame of value > 0 ? path : []) {
      const name = frames[frame] ?? '(other stacks)';
      const child = node.children.get(frame) ?? { name, id: `${node.id}.${frame}`, value: 0, children: new Map() };
      node.children.set(frame, child);
      child.value += value;
      node = child;
    }
  }
  return root;
}

/** Callers above callees. The frame `zoom` fills the width, with its callers above it. */
export function flameSpec(root: FlameNode, zoom: string, field: string, title: string): Spec {
  const chain = [root];
  for (const frame of zoom.split('.').slice(1)) {
    const child = chain[chain.length - 1].children.get(Number(frame));
    if (!child) break;
    chain.push(child);
  }
  const top = chain.pop() as FlameNode;
  const rows: Row[] = [];
  const add = ({ name, id, value }: FlameNode, depth: number, from: number, to: number, tint: number): number =>
    rows.push({
      frame: name,
      [field]: value,
      'share (%)': (100 * value) / root.value,
      depth,
      from,
      to,
      id,
      tint: `${tint}`,
    });
  const place = (node: FlameNode, depth: number, from: number, sibling: number): void => {
    const isFrame = node !== root && node.id !== '.-1';
    add(node, depth, from, from + node.value, isFrame ? (depth + sibling) % 3 : 3);
    let start = from;
    for (const [index, child] of [...node.children.values()].sort((a, b) => b.value - a.value).entries()) {
      if (child.value >= top.value * LEAST_SHARE) place(child, depth + 1, start, index);
      start += child.value;
    }
  };
  for (const [depth, caller] of chain.entries()) add(caller, depth, 0, top.value, 3);
  place(top, chain.length, 0, 0);
  const room = "scale('x', datum.to) - scale('x', datum.from)";
  const least = Number.isInteger(root.value) ? { tickMinStep: 1 } : {};
  return {
    data: { values: rows },
    height: { step: ROW_HEIGHT },
    encoding: {
      x: quantity('from', title, {
        scale: { domain: [0, top.value], nice: false },
        axis: { format: ',.6~r', tickCount: 5, grid: false, ...least },
      }),
      y: { field: 'depth', type: 'ordinal', axis: null, scale: { paddingInner: 0.08 } },
      tooltip: tips(rows, 'frame', field, 'share (%)'),
    },
    layer: [
      {
        mark: { type: 'rect', cursor: 'pointer', cornerRadius: 2, x2Offset: -1 },
        encoding: { x2: { field: 'to' }, color: colourBy('tint', ['0', '1', '2', '3'], TINTS, null) },
      },
      {
        transform: [{ filter: `datum.to - datum.from > ${top.value * 0.02}` }],
        mark: {
          type: 'text',
          align: 'left',
          dx: 4,
          fontSize: 11,
          cursor: 'pointer',
          limit: { expr: `max(1, ${room} - 8)` },
          fillOpacity: { expr: `${room} > 28 ? 1 : 0` },
        },
        encoding: { text: { field: 'frame' } },
      },
    ],
  };
}
