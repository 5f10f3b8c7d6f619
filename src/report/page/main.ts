import type { Page, Selection } from '../blocks.js';
import type { ReportData } from '../model.js';
import type { SourcePlace } from '../source-links.js';
import { reportPage } from '../view/page.js';
import { SOURCE_HEADING } from '../view/source.js';
import { Actions } from './actions.js';
import { openListing } from './listing.js';
import { Screen } from './screen.js';

const payload: { page: Page } | { report: ReportData; show: Selection } = JSON.parse(
  document.getElementById('data')?.textContent ?? '',
);

// The reader's choices live in the address, so that a link opens the same view.
let choices = new URLSearchParams(location.hash.slice(1));

const screen = new Screen(new Actions(choose, openSource));

function choose(control: string, value: string): void {
  // A frame's number means another frame in another trace.
  if (control === 'trace') choices.delete('zoom');
  if (control === 'trace' || control === 'file') choices.delete('line');
  // Another machine may have another costliest operation, but the reader is comparing this one.
  const operation = document.querySelector<HTMLSelectElement>('select[name=operation]');
  if (control === 'machine' && operation) choices.set('operation', operation.value);
  choices.set(control, value);
  show();
  remember();
}

function openSource({ file, line }: SourcePlace): void {
  choices.set('file', file);
  choices.set('line', String(line));
  // A step of its own in the history, so that Back returns to the site.
  remember('pushState');
  show();
  const listing = document.querySelector<HTMLElement>('.listing');
  if (listing) openListing(listing);
  [...document.querySelectorAll('h2')].find(({ textContent }) => textContent === SOURCE_HEADING)?.scrollIntoView();
}

function remember(how: 'replaceState' | 'pushState' = 'replaceState'): void {
  try {
    history[how](null, '', choices.size > 0 ? `#${choices}` : location.href.split('#')[0]);
  } catch {
    // A sandboxed frame, as in some previews, has no address to change.
  }
}

function show(): void {
  screen.show(
    'page' in payload ? payload.page : reportPage(payload.report, { ...payload.show, ...Object.fromEntries(choices) }),
  );
}

// Vega's gradients break under an address that ends in a bare #.
if (location.href.endsWith('#')) remember();
show();
addEventListener('resize', () => screen.draw());
addEventListener('hashchange', () => {
  choices = new URLSearchParams(location.hash.slice(1));
  show();
});
