import { z } from 'zod';
import { machineSchema } from './schema.js';

/** One setting, as the schema declares it. */
export interface SettingReference {
  path: string;
  meaning: string;
  /** `ns`, `bytes`, `number`, `true or false`, `text`, or the words that it can be. */
  takes: string;
  range?: { least: number; most: number; whole: boolean };
}

type Node = z.core.JSONSchema.JSONSchema & { unit?: string };

const TYPE_WORDS: Record<string, string> = { boolean: 'true or false', string: 'text', integer: 'whole number' };

function leaves(node: Node, path: string, names: Record<string, readonly string[]>): SettingReference[] {
  const under = (key: string): string => (path ? `${path}.${key}` : key);
  if (node.properties) {
    return Object.entries(node.properties).flatMap(([key, inner]) => leaves(inner as Node, under(key), names));
  }
  if (typeof node.additionalProperties === 'object') {
    const inner = { description: node.description, ...node.additionalProperties };
    return names[path].flatMap((name) => leaves(inner, under(name), names));
  }
  const { type, description = '', unit, minimum = 0, maximum = Number.MAX_SAFE_INTEGER } = node;
  const takes = node.enum?.join(', ') ?? unit ?? TYPE_WORDS[String(type)] ?? 'number';
  // Sizes mostly have to be powers of two, which no range describes.
  const ranged = (type === 'number' || type === 'integer') && unit !== 'bytes';
  return [
    {
      path,
      meaning: description,
      takes,
      ...(ranged && { range: { least: minimum, most: maximum, whole: type === 'integer' } }),
    },
  ];
}

/** Every setting of a machine with these cache levels, named regions and placed sites. */
export function settingReference(
  levels: readonly string[] = ['LEVEL'],
  regions: readonly string[] = ['NAME'],
  sites: readonly string[] = ['SITE'],
): SettingReference[] {
  return leaves(z.toJSONSchema(machineSchema), '', {
    caches: levels,
    'caching.regions': regions,
    'placement.sites': sites,
  });
}
