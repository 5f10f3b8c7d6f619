import { type Frame, formatSite } from '../../trace/sites.js';

function parseFrame(text: string): Frame {
  const [, ip, rest = text] = /^(0x[0-9a-f]+): (.*)$/is.exec(text) ?? [];
  const placeAt = rest.endsWith(')') ? rest.lastIndexOf(' (') : -1;
  const symbol = placeAt < 0 ? rest : rest.slice(0, placeAt);
  const place = placeAt < 0 ? '' : rest.slice(placeAt + 2, -1);
  const name = symbol === '???' ? (ip?.toLowerCase() ?? symbol) : symbol;
  const line = /:(\d+)$/.exec(place);
  if (line) return { function: name, file: place.slice(0, line.index), line: Number(line[1]) };
  return place.startsWith('in ')
    ? { function: name, object: place.slice(3) }
    : { function: symbol === '???' ? name : rest };
}

/** A store's frames as a site. Inlined frames have no `;` between them, and a C++ name may hold one. */
export function siteOfFrames(frames: string): string {
  const texts = frames.split(/;?(?=0x[0-9a-f]{1,16}: )/i).filter(Boolean);
  return formatSite(texts.map((text) => parseFrame(text.trim())));
}

/**
 * A record ends only where the next begins, so other output lands right behind it, up to a newline.
 * These match the record alone, where its end is beyond doubt.
 */
const BEFORE_OUTPUT = [
  /^FLUSH;0x[0-9a-f]+;0x[0-9a-f]+$|^[^;]*\.(?:BEGIN|END)$/,
  /^STORE;0x[0-9a-f]+;0x[0-9a-f]+;0x[0-9a-f]+;0x.*(?: \([^()]+:\d+\)| \(in [^()]+\))/,
  /^STORE;0x[0-9a-f]+;0x[0-9a-f]+;0x[1248](?![;\d])/,
  /^FLUSH;0x[0-9a-f]+;0x(?:40(?!\d)|[0-9a-f]*\d(?=[g-zA-Z=]))/,
  /^REGISTER_FILE;.*;0x[0-9a-f]+;0x[0-9a-f]+;0x(?:0|[0-9a-f]*000(?!\d))/,
  /^(?:FENCE|COMMIT|STOP)/,
  /^[^;]*?\.(?:BEGIN|END)/,
];

export function withoutOutput(text: string): string {
  if (text.length > 1 << 16) return text;
  return BEFORE_OUTPUT.map((pattern) => pattern.exec(text)?.[0]).find(Boolean) ?? text;
}
