type Child = Node | string | false | undefined;

/** Strings become text nodes, so nothing given here is ever read as markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className = '',
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const node = document.createElement(tag);
  if (className.trim()) node.className = className.trim();
  node.append(...children.filter((child): child is Node | string => Boolean(child)));
  return node;
}

export function button(text: string, hint: string, onClick: () => void): HTMLButtonElement {
  const node = element('button', '', text);
  node.type = 'button';
  node.title = hint;
  node.addEventListener('click', onClick);
  return node;
}

export function save(name: string, type: string, content: string): void {
  const link = element('a');
  link.href = URL.createObjectURL(new Blob([content], { type }));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/** A box with a title, buttons beside it, and a caption below it. */
export function card(
  kind: string,
  { title, caption, half }: { title?: string; caption?: string; half?: boolean },
  buttons: HTMLElement[],
  ...content: Child[]
): HTMLElement {
  return element(
    'section',
    `card ${kind} ${half ? 'half' : ''}`,
    element('div', 'top', element('h3', '', title), element('div', 'buttons', ...buttons)),
    caption && element('p', 'caption', caption),
    ...content,
  );
}
