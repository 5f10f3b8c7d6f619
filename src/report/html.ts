import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { packagePath, VERSION } from '../support/package.js';
import type { Page } from './blocks.js';

function escaped(text: string): string {
  return text.replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** JSON that cannot end the script element around it. */
export function embeddedJson(value: unknown): string {
  return JSON.stringify(value).replaceAll('<', '\\u003c');
}

/** The paragraphs that open a page, for where scripts do not run. */
export function openingOf({ blocks }: Page): string[] {
  const end = blocks.findIndex((block, index) => index > 0 && block.type === 'heading');
  return blocks.slice(0, end < 0 ? undefined : end).flatMap((block) => (block.type === 'text' ? [block.text] : []));
}

/** One file with its script, style and data. Its policy forbids every request, and any script but its own. */
export function htmlOf(page: Page, payload: object): string {
  const [script, style] = ['main.js', 'style.css'].map((name) =>
    readFileSync(packagePath('dist', 'report', 'page', name), 'utf8'),
  );
  const hash = createHash('sha256').update(script).digest('base64');
  const fallback = [...openingOf(page), 'The charts and tables need JavaScript.'];
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src 'sha256-${hash}'; style-src 'unsafe-inline'; img-src data:">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="generator" content="pmscope ${VERSION}">
<title>${escaped(page.title)} · pmscope</title>
<link rel="icon" href="data:,">
<style>${style}</style>
</head>
<body>
<noscript><h1>${escaped(page.title)}</h1>${fallback.map((text) => `<p>${escaped(text)}</p>`).join('')}</noscript>
<header></header>
<nav></nav>
<main></main>
<footer>Made by pmscope ${VERSION}. Charts by Vega and Vega-Lite, © University of Washington Interactive Data Lab, BSD 3-Clause licence.</footer>
<script type="application/json" id="data">${embeddedJson(payload)}</script>
<script>${script}</script>
</body>
</html>
`;
}
