import type { TopLevelSpec } from 'vega-lite';
import type { Cell } from '../support/csv.js';
import type { SourcePlace } from './source-links.js';

// What a page is made of. Every string is shown as text, never as markup.

export type Tone = 'good' | 'warning' | 'bad' | 'quiet';
export type Spec = TopLevelSpec | Record<string, unknown>;

interface Placed {
  /** Shares its row with a neighbour, where the screen is wide enough. */
  half?: boolean;
}

export interface Heading {
  type: 'heading';
  text: string;
}

export interface Paragraph {
  type: 'text';
  text: string;
  /** `lead` is the large sentence that opens a page. */
  tone?: Tone | 'lead';
}

export interface Tiles {
  type: 'tiles';
  tiles: { label: string; value: string; note?: string; tone?: Tone }[];
}

export interface ListItem {
  title: string;
  text?: string;
  tone?: Tone;
  /** A place in the source, in fixed width. */
  code?: string;
  /** Lines that unfold on a click, such as a call stack. */
  more?: { title: string; lines: string[] };
}

export interface List extends Placed {
  type: 'list';
  title?: string;
  caption?: string;
  ordered?: boolean;
  items: ListItem[];
  /** Items shown until the reader asks for all. */
  shown?: number;
}

export interface TableBlock extends Placed {
  type: 'table';
  title?: string;
  caption?: string;
  columns: string[];
  rows: Cell[][];
  /** Only the title shows until it is clicked. */
  folded?: boolean;
  /** Rows shown until the reader asks for all. */
  shown?: number;
}

export interface Figure extends Placed {
  type: 'figure';
  title: string;
  caption?: string;
  /** With its data inline. A single or layered view with no `width` fills the page's. */
  spec: Spec;
  /** A click on a mark sets this control to that field of the mark's datum. */
  pick?: { control: string; field: string };
}

export interface ListingNote {
  label: string;
  text: string;
  tone: Tone;
}

export interface ListingFigure {
  text: string;
  /** How strongly it is shaded, from 0 to 1. */
  heat: number;
}

export interface ListingLine {
  number: number;
  text: string;
  /** By column. */
  figures?: (ListingFigure | null)[];
  notes?: ListingNote[];
}

/** Source code, with figures beside its lines and notes beneath them. */
export interface Listing {
  type: 'listing';
  title: string;
  caption?: string;
  columns: string[];
  lines: ListingLine[];
  /** The numbers of the line that it is scrolled to, and of the one that is highlighted. */
  opensAt?: number;
  marked?: number;
}

export interface Control {
  name: string;
  label: string;
  options: string[];
  value: string;
}

export interface Controls {
  type: 'controls';
  controls: Control[];
}

export type Block = Heading | Paragraph | Tiles | List | TableBlock | Figure | Listing | Controls;

/** The value of each control that the reader has set, by its name. */
export type Selection = Readonly<Record<string, string | undefined>>;

export interface Page {
  title: string;
  subtitle?: string;
  /** Controls that stay in view. */
  filters?: Control[];
  blocks: Block[];
  /** Wherever a list, table or chart names one of these lines, a click leads to it. */
  places?: SourcePlace[];
}

/** A name for a file or an anchor. */
export function slug(title: string): string {
  return (title.toLowerCase().match(/[a-z0-9]+/g) ?? ['untitled']).join('-').slice(0, 60);
}
