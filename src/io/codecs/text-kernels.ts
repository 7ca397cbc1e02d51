/** A position in the memory of the instance that is called. */
type Address = number;

export type CellArguments = [text: Address, starts: Address, ends: Address, count: number, misses: Address, out: Address];

/** The functions of assembly/ that work on text. */
export interface TextKernels {
  readNumberCells(...args: [...CellArguments, mark: number, form: number, scale: number, limit: number]): number;
  surveyNumberCells(...args: [...CellArguments, mark: number, maxInteger: number]): number;
  readDateCells(...args: [...CellArguments, inset: number]): number;

  hashJsonKey(at: Address, length: number): number;
  jsonLines(text: Address, cursor: Address, stopAt: number, end: number, root: Address, row: number, maxRows: number): number;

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
