import { SourceLinks, type SourcePlace } from '../source-links.js';
import { element } from './dom.js';

/** What the reader can do from any block. */
export class Actions {
  /** Into the source of the trace that is shown. */
  links = new SourceLinks();

  constructor(
    readonly choose: (control: string, value: string) => void,
    readonly open: (place: SourcePlace) => void,
  ) {}

  /** The text, in which each embedded line that it names is a link. */
  linked(text: string): (Node | string)[] {
    return this.links.split(text).map((part) => {
      if (typeof part === 'string') return part;
      const link = element('a', '', part.text);
      link.href = `#${new URLSearchParams({ file: part.place.file, line: String(part.place.line) })}`;
      link.addEventListener('click', (event) => {
        event.preventDefault();
        this.open(part.place);
      });
      return link;
    });
  }
}
