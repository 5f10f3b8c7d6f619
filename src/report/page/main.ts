import type { Page } from '../blocks.js';
import { Screen } from './screen.js';

const payload: { page: Page } = JSON.parse(document.getElementById('data')?.textContent ?? '');
const screen = new Screen(() => {});
screen.show(payload.page);
addEventListener('resize', () => screen.draw());
