/** A position in the memory of the instance that is called. */
type Address = number;

/** The functions of assembly/ that work on text. */
export interface TextKernels {
  keepHolders(
    text: Address,
    starts: Address,
    ends: Address,
    rows: Address,
    count: number,
    needle: Address,
    length: number,
  ): number;
  lowerAscii(text: Address, starts: Address, ends: Address, count: number, out: Address, isWide: Address): void;
  splitAtByte(
    text: Address,
    starts: Address,
    ends: Address,
    count: number,
    separator: number,
    offsets: Address,
    pieceStarts: Address,
    pieceEnds: Address,
    capacity: number,
  ): number;
}
