import type { Page, Selection } from '../blocks.js';
import type { ReportData } from '../model.js';
import { reportPage } from '../view/page.js';
import { Screen } from './screen.js';

const payload: { page: Page } | { report: ReportData; show: Selection } = JSON.parse(
  document.getElementById('data')?.textContent ?? '',
);

// The reader's choices live in the address, so that a link opens the same view.
let choices = new URLSearchParams(location.hash.slice(1));

const screen = new Screen((control, value) => {
  // A frame's number means another frame in another trace.
  if (control === 'trace') choices.delete('zoom');
  // Another machine may have another costliest operation, but the reader is comparing this one.
  const operation = document.querySelector<HTMLSelectElement>('select[name=operation]');
  if (control === 'machine' && operation) choices.set('operation', operation.value);
  choices.set(control, value);
  show();
  remember();
});

function remember(): void {
  try {
    history.replaceState(null, '', choices.size > 0 ? `#${choices}` : location.href.split('#')[0]);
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
