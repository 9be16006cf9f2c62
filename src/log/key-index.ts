const FIRST_SLOTS = 16;
/** Of a key's characters, one in this many goes into its fingerprint. */
const STRIDE = 4;

/**
 * Maps keys to places in a list of them. Filling a `Map` with a large table's paths takes longer than decoding them:
 * it hashes every character and follows a pointer at each step. Here a key is found by a fingerprint of a few
 * characters, in a flat array. Only a key whose fingerprint another has taken goes into a `Map`.
 */
export class KeyIndex {
  /** Pairs of a fingerprint, which is 0 in a free slot, and a place. At most half are in use. */
  private slots = new Int32Array(2 * FIRST_SLOTS);
  private used = 0;
  private readonly lookalikes = new Map<string, number>();
  /** By place. A key that was added again is here twice. */
  readonly keys: string[] = [];

  /** The last place of the key. */
  get(key: string): number | undefined {
    const slot = slotFor(this.slots, fingerprintOf(key));
    if (this.slots[slot] === 0) return undefined;
    const place = this.slots[slot + 1] as number;
    return this.keys[place] === key ? place : this.lookalikes.get(key);
  }

  /** Gives the key the next place, and returns the one that it had. */
  add(key: string): number | undefined {
    const place = this.keys.push(key) - 1;
    const fingerprint = fingerprintOf(key);
    const slot = slotFor(this.slots, fingerprint);
    if (this.slots[slot] === 0) {
      this.slots[slot] = fingerprint;
      this.slots[slot + 1] = place;
      if (4 * ++this.used > this.slots.length) this.grow();
      return undefined;
    }
    const holder = this.slots[slot + 1] as number;
    if (this.keys[holder] === key) {
      this.slots[slot + 1] = place;
      return holder;
    }
    const before = this.lookalikes.get(key);
    this.lookalikes.set(key, place);
    return before;
  }

  private grow(): void {
    const old = this.slots;
    this.slots = new Int32Array(4 * old.length);
    for (let from = 0; from < old.length; from += 2) {
      const fingerprint = old[from] as number;
      if (fingerprint === 0) continue;
      const slot = slotFor(this.slots, fingerprint);
      this.slots[slot] = fingerprint;
      this.slots[slot + 1] = old[from + 1] as number;
    }
  }
}

/** FNV-1a, with its high bits folded into the low ones. Never 0. */
function fingerprintOf(key: string): number {
  let hash = key.length;
  for (let at = key.length - 1; at >= 0; at -= STRIDE) hash = Math.imul(hash ^ key.charCodeAt(at), 0x01000193);
  return (hash ^ (hash >>> 15)) | 1;
}

/** The slot that holds the fingerprint, or else the free one where it belongs. */
function slotFor(slots: Int32Array, fingerprint: number): number {
  const mask = slots.length - 2;
  let slot = fingerprint & mask;
  while (slots[slot] !== 0 && slots[slot] !== fingerprint) slot = (slot + 2) & mask;
  return slot;
}
