import type { Placement } from '../../machine/placement.js';
import { InputError } from '../../support/errors.js';

/** A Map holds no more. */
const MOST_PAGES = 2 ** 24 - 1;
/** 2^32 over the golden ratio. Its multiples spread evenly, with no period. */
const GOLDEN = 0x9e3779b9;

/** The operating system's choice of memory for each page, made when the page is first touched. */
export class Pages {
  dramBytes = 0;
  private readonly inDram = new Map<number, boolean>();
  private lastPage = -1;
  private lastAnswer = false;

  constructor(private readonly placement: Placement) {}

  /** `takenBytes` is the DRAM that placed objects have. */
  isInDram(address: number, takenBytes: number): boolean {
    const page = Math.floor(address / this.placement.pageBytes);
    if (page !== this.lastPage) {
      this.lastPage = page;
      this.lastAnswer = this.inDram.get(page) ?? this.choose(page, takenBytes);
    }
    return this.lastAnswer;
  }

  /** Takes back the pages that lie wholly in a range. */
  release(from: number, to: number): void {
    const { inDram } = this;
    const { pageBytes } = this.placement;
    const [first, end] = [Math.ceil(from / pageBytes), Math.floor(to / pageBytes)];
    const drop = (page: number): void => {
      if (inDram.get(page)) this.dramBytes -= pageBytes;
      inDram.delete(page);
    };
    if (end - first < inDram.size) for (let page = first; page < end; page++) drop(page);
    else for (const page of inDram.keys()) if (page >= first && page < end) drop(page);
    this.lastPage = -1;
  }

  private choose(page: number, takenBytes: number): boolean {
    const { policy, dramCapacity, dramWeight, pmWeight, pageBytes } = this.placement;
    if (this.inDram.size === MOST_PAGES) {
      throw new InputError(`a policy can place at most ${MOST_PAGES} pages; raise placement.pageBytes`);
    }
    // Addresses stand for physical ones here, so taking turns would leave some of PM's modules with no page.
    const draw = (Math.imul(page, GOLDEN) >>> 0) / 2 ** 32;
    const isWanted = policy === 'first-touch' || draw < dramWeight / (dramWeight + pmWeight);
    const isGiven = isWanted && takenBytes + this.dramBytes + pageBytes <= dramCapacity;
    if (isGiven) this.dramBytes += pageBytes;
    this.inDram.set(page, isGiven);
    return isGiven;
  }
}
