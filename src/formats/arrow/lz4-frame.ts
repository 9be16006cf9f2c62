const MAGIC = 0x184d2204;
const FLAGS = { blockChecksum: 0x10, contentSize: 0x08, dictionaryId: 0x01 };
const STORED_BLOCK = 0x80000000;
const MIN_MATCH = 4;

/** Fills `output` from an LZ4 frame. Its blocks may refer to earlier ones, which Parquet's block decoders do not allow. */
export function inflateLz4Frame(frame: Buffer, output: Uint8Array): void {
  if (frame.readUInt32LE(0) !== MAGIC) throw new Error("a buffer is not LZ4");
  const flags = frame.readUInt8(4);
  let at = 7 + (flags & FLAGS.contentSize ? 8 : 0) + (flags & FLAGS.dictionaryId ? 4 : 0);
  let filled = 0;
  for (let word = frame.readUInt32LE(at); word !== 0; word = frame.readUInt32LE(at)) {
    const block = frame.subarray(at + 4, at + 4 + (word % STORED_BLOCK));
    if (word >= STORED_BLOCK) {
      output.set(block, filled);
      filled += block.length;
    } else filled = inflateBlock(block, output, filled);
    at += 4 + block.length + (flags & FLAGS.blockChecksum ? 4 : 0);
  }
  if (filled !== output.length) throw new Error("an LZ4 buffer has the wrong length");
}

function inflateBlock(block: Buffer, output: Uint8Array, start: number): number {
  let [at, filled] = [0, start];
  const lengthFrom = (nibble: number): number => {
    let length = nibble;
    // A nibble or a byte at its greatest says that another byte follows.
    for (let goesOn = nibble === 15; goesOn; ) {
      const byte = block.readUInt8(at++);
      length += byte;
      goesOn = byte === 255;
    }
    return length;
  };
  while (at < block.length) {
    const token = block.readUInt8(at++);
    const literals = lengthFrom(token >> 4);
    const literalsEnd = at + literals;
    if (literalsEnd > block.length) throw new Error("an LZ4 buffer is cut short");
    while (at < literalsEnd) output[filled++] = block[at++] ?? 0;
    if (at === block.length) break;
    const distance = block.readUInt16LE(at);
    at += 2;
    const matchEnd = filled + lengthFrom(token & 15) + MIN_MATCH;
    if (distance === 0 || distance > filled || matchEnd > output.length) throw new Error("an LZ4 buffer is damaged");
    for (; filled < matchEnd; filled++) output[filled] = output[filled - distance] ?? 0;
  }
  return filled;
}
