/** What the prefetcher knows of the misses in one page. */
@unmanaged
export class Stream {
  page: u64 = 0;
  lastLine: i64 = 0;
  /** How many steps in a row went to the next line; negative for the previous. */
  run: i64 = 0;
  furthestFetched: i64 = 0;
  usedAt: u64 = 0;

  @inline isNew(): bool {
    return this.lastLine === NO_LINE;
  }
}

/** Next to no line. */
const NO_LINE: i64 = -2;
const SETS: u64 = 8;
const WAYS: usize = 4;

/** How strongly a way holds on to its stream against one for `page`. The low bits are the way. */
// @inline
function claimOf(set: usize, way: usize, page: u64): u64 {
  const stream = changetype<Stream>(set + way * offsetof<Stream>());
  return select<u64>(0, stream.usedAt + 1, stream.page === page) * WAYS + way;
}

/** The 32 pages that missed last. It is associative, or two streams could stop each other by their addresses alone. */
export class Streams {
  private readonly entries: usize = heap.alloc(<usize>SETS * WAYS * offsetof<Stream>());
  private uses: u64 = 0;

  /** The page's stream. A new one takes the place of the least recently used in its set. */
  @inline of(page: u64): Stream {
    const set = this.entries + <usize>((page ^ (page >> 3) ^ (page >> 6)) & (SETS - 1)) * WAYS * offsetof<Stream>();
    // The lowest claim wins. This has no branch, since the host cannot predict the winner.
    const claim = min(
      min(claimOf(set, 0, page), claimOf(set, 1, page)),
      min(claimOf(set, 2, page), claimOf(set, 3, page)),
    );
    const chosen = changetype<Stream>(set + (<usize>claim % WAYS) * offsetof<Stream>());
    if (chosen.page !== page || chosen.usedAt === 0) chosen.lastLine = NO_LINE;
    chosen.page = page;
    chosen.usedAt = ++this.uses;
    return chosen;
  }

  /** Lets a new stream go on from the one that has just left the page next to `line`, if there is one. */
  carryOver(stream: Stream, line: u64, pageShift: u64): void {
    const isFirst = (line - 1) >> pageShift !== stream.page;
    if (!isFirst && (line + 1) >> pageShift === stream.page) return;
    const before = this.of(isFirst ? stream.page - 1 : stream.page + 1);
    stream.lastLine = before.lastLine;
    stream.run = before.run;
    stream.furthestFetched = before.furthestFetched;
    before.usedAt = 0;
  }
}
