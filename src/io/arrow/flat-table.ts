/** A table in a FlatBuffer. Every read is checked, and throws a RangeError when it would leave the buffer. */
export class FlatTable {
  private readonly vtable: number;

  constructor(
    private readonly bytes: Buffer,
    readonly at = bytes.readUInt32LE(0),
  ) {
    this.vtable = at - bytes.readInt32LE(at);
  }

  /** Where a field lies, or undefined when it has its default value. */
  positionOf(field: number): number | undefined {
    const offset =
      4 + 2 * field < this.bytes.readUInt16LE(this.vtable) ? this.bytes.readUInt16LE(this.vtable + 4 + 2 * field) : 0;
    return offset === 0 ? undefined : this.at + offset;
  }

  byte(field: number): number {
    const at = this.positionOf(field);
    return at === undefined ? 0 : this.bytes.readUInt8(at);
  }

  long(field: number): number {
    const at = this.positionOf(field);
    return at === undefined ? 0 : Number(this.bytes.readBigInt64LE(at));
  }

  table(field: number): FlatTable | undefined {
    const at = this.positionOf(field);
    return at === undefined ? undefined : this.follow(at);
  }

  /** Where each item of a vector lies. */
  items(field: number, itemBytes: number): number[] {
    const at = this.positionOf(field);
    if (at === undefined) return [];
    const start = at + this.bytes.readUInt32LE(at);
    const count = this.bytes.readUInt32LE(start);
    if (start + 4 + count * itemBytes > this.bytes.length)
      throw new RangeError('a list is longer than the message that holds it');
    return Array.from({ length: count }, (_, i) => start + 4 + i * itemBytes);
  }

  tables(field: number): FlatTable[] {
    return this.items(field, 4).map((at) => this.follow(at));
  }

  /** Gives a field that is present its default value. */
  clear(field: number): void {
    this.bytes.writeUInt16LE(0, this.vtable + 4 + 2 * field);
  }

  private follow(at: number): FlatTable {
    return new FlatTable(this.bytes, at + this.bytes.readUInt32LE(at));
  }
}
