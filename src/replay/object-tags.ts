import { type EventBatch, withColumns } from '../trace/batch.js';
import { Kind } from '../trace/kinds.js';
import { NO_OBJECT } from '../trace/objects/object-map.js';
import type { ObjectTracker } from '../trace/objects/tracker.js';
import { stallsOf, totalNs } from './causes.js';
import { Cause, Slot, Tag } from './codes.js';
import type { ObjectResult } from './run.js';

const RECENT_PAIRS = 1 << 14;
/** An event waits for these whatever data it touches. */
const NOT_FOR_DATA = [Cause.Chain, Cause.Branch, Cause.HyperThread, Cause.Wait, Cause.Lookahead];

// Plain numbers, since an imported enum costs a property load in the inner loop.
const [NT_STORE, CLFLUSH, FLUSH, MFENCE]: number[] = [Kind.NtStore, Kind.Clflush, Kind.Flush, Kind.Mfence];

type Accounts = [number, Float64Array][];

function addTo(accounts: Map<number, Float64Array>, key: number, account: Float64Array): void {
  const sum = accounts.get(key) ?? new Float64Array(Slot.Count);
  for (let slot = 0; slot < Slot.Count; slot++) sum[slot] += account[slot];
  accounts.set(key, sum);
}

/** Numbers the pairs of a site and an object. An engine that gets these tags as sites books its stalls by both. */
export class ObjectTags {
  /** By tag, from `Tag.First` on. */
  readonly sites: number[] = [];
  private readonly objects: number[] = [];
  private readonly tagsOfObject: Map<number, number>[] = [];
  /** By a hash of the first two: a site, an origin and their tag. */
  private readonly recent = new Uint32Array(4 * RECENT_PAIRS);
  /** By thread, the origin that its next fence waits for. */
  private readonly unfenced = new Map<number, number>();
  private column = new Uint32Array(0);

  constructor(private readonly tracker: ObjectTracker) {}

  /** For the batch that the tracker has just followed. */
  tag(batch: EventBatch): EventBatch {
    if (!this.tracker.hasObjects) return batch;
    if (this.column.length !== batch.capacity) this.column = new Uint32Array(batch.capacity);
    const { column, recent, unfenced } = this;
    const { origins } = this.tracker;
    const { kind, site, thread, length } = batch;
    for (let row = 0; row < length; row++) {
      const what = kind[row];
      let origin = origins[row];
      if (what >= NT_STORE && what <= MFENCE) {
        if (what > FLUSH) {
          origin = unfenced.get(thread[row]) ?? 0;
          unfenced.set(thread[row], 0);
        } else if (what === NT_STORE || what >= CLFLUSH) unfenced.set(thread[row], origin);
      }
      const at = 4 * ((site[row] + 997 * origin) & (RECENT_PAIRS - 1));
      if (recent[at] !== site[row] || recent[at + 1] !== origin) this.remember(at, site[row], origin);
      column[row] = recent[at + 2];
    }
    return withColumns(batch, { site: column });
  }

  siteOf(tag: number): number {
    return tag < Tag.First ? tag : this.sites[tag - Tag.First];
  }

  /** Sums an engine's accounts of tags by site, and by object. */
  split(tagged: Accounts): { sites: Accounts; objects: ObjectResult[] } {
    const [bySite, byObject] = [new Map<number, Float64Array>(), new Map<number, Float64Array>()];
    for (const [tag, account] of tagged) {
      addTo(bySite, this.siteOf(tag), account);
      if (tag >= Tag.First) addTo(byObject, this.objects[tag - Tag.First], account);
    }
    const objects = this.tracker.map.objects.map(({ site }, object): ObjectResult => {
      const account = byObject.get(object) ?? new Float64Array(Slot.Count);
      for (const cause of NOT_FOR_DATA) account[cause] = 0;
      const media = { readBytes: account[Slot.MediaRead], writeBytes: account[Slot.MediaWrite] };
      return { site, stallNs: stallsOf(account), media };
    });
    return { sites: [...bySite], objects: objects.sort((a, b) => totalNs(b.stallNs) - totalNs(a.stallNs)) };
  }

  private remember(at: number, site: number, origin: number): void {
    const { object } = this.tracker.map.origins[origin];
    this.recent[at] = site;
    this.recent[at + 1] = origin;
    this.recent[at + 2] = object === NO_OBJECT ? site : this.tagOf(site, object);
  }

  private tagOf(site: number, object: number): number {
    this.tagsOfObject[object] ??= new Map();
    const tags = this.tagsOfObject[object];
    if (!tags.has(site)) {
      tags.set(site, Tag.First + this.sites.length);
      this.sites.push(site);
      this.objects.push(object);
    }
    return tags.get(site) as number;
  }
}
