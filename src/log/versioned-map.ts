import { KeyIndex } from "./key-index.js";

/** Small enough for a Smi, which keeps the array of them compact. */
const FOR_EVER = 2 ** 30 - 1;
const MIN_DEAD_TO_SWEEP = 1024;

/** Every value that was set, by its place in that order. There is no object for each, since there may be millions. */
class Entries<V> {
  readonly values: V[] = [];
  /** For each value, the first view that does not hold it. */
  readonly until: number[] = [];
  readonly places = new KeyIndex();
  /** For a key that was set again, the place that it had before. */
  readonly earlier = new Map<number, number>();
}

/**
 * A map that hands out frozen views of itself at no cost. Entries note when they ended, so a change never copies, and a
 * commit to a table of a million files is as cheap as one to a table of ten.
 */
export class VersionedMap<V> {
  private entries = new Entries<V>();
  private nextView = 0;
  private live = 0;

  get size(): number {
    return this.live;
  }

  get(key: string): V | undefined {
    const place = this.entries.places.get(key);
    return this.isLive(place) ? this.entries.values[place] : undefined;
  }

  set(key: string, value: V): void {
    const { values, until, places, earlier } = this.entries;
    const previous = places.add(key);
    if (previous !== undefined) {
      this.end(previous);
      earlier.set(values.length, previous);
    }
    values.push(value);
    until.push(FOR_EVER);
    this.live++;
  }

  delete(key: string): void {
    if (this.live > 0) this.end(this.entries.places.get(key));
  }

  deleteWhere(test: (value: V) => boolean): void {
    this.entries.values.forEach((value, place) => {
      if (this.isLive(place) && test(value)) this.end(place);
    });
  }

  /** The map as it is now, whatever happens to it later. Values come in the order in which they were last set. */
  freeze(): FrozenMap<V> {
    if (this.entries.values.length > 2 * this.live + MIN_DEAD_TO_SWEEP) this.sweep();
    return new FrozenMap(this.entries, this.entries.values.length, this.nextView++, this.live);
  }

  private isLive(place: number | undefined): place is number {
    return place !== undefined && this.entries.until[place] === FOR_EVER;
  }

  private end(place: number | undefined): void {
    if (!this.isLive(place)) return;
    this.entries.until[place] = this.nextView;
    this.live--;
  }

  /** Earlier views keep the old entries, which no longer change. */
  private sweep(): void {
    const { values, until, places } = this.entries;
    this.entries = new Entries();
    this.nextView = 0;
    this.live = 0;
    places.keys.forEach((key, place) => {
      if (until[place] === FOR_EVER) this.set(key, values[place] as V);
    });
  }
}

class FrozenMap<V> {
  constructor(
    private readonly entries: Entries<V>,
    /** The entries from this place on came later. */
    private readonly end: number,
    private readonly view: number,
    readonly size: number,
  ) {}

  get(key: string): V | undefined {
    const { values, places, earlier } = this.entries;
    let place = places.get(key);
    while (place !== undefined && place >= this.end) place = earlier.get(place);
    return place !== undefined && this.holds(place) ? values[place] : undefined;
  }

  has(key: string): boolean {
    return this.get(key) !== undefined;
  }

  values(): V[] {
    const all = this.entries.values.slice(0, this.end);
    return all.length === this.size ? all : all.filter((_, place) => this.holds(place));
  }

  private holds(place: number): boolean {
    return (this.entries.until[place] ?? 0) > this.view;
  }
}
