import { decodeUtf8 } from '../../columnar/bytes.js';
import type { Allocator } from '../../columnar/allocator.js';
import { KernelTable } from './kernel-table.js';
import type { TextColumn } from './text-column.js';

const PAGE_POINTS = 256;
const PAGES = 0x110000 / PAGE_POINTS;

/**
 * A number for each character, which lets kernels use JavaScript's knowledge of Unicode. It starts with the place in bytes of
 * each page of code points, and the first page follows. The others are filled in when text has one of their characters.
 * A byte that is not valid UTF-8 is the half of a surrogate pair that `decodeUtf8` makes of it.
 */
export class CharacterTable extends KernelTable {
  /** `numberOf` may append what its values refer to. */
  constructor(private readonly numberOf: (character: string) => number) {
    super();
  }

  override lend(allocator: Allocator): this {
    super.lend(allocator);
    if (this.length > 0) return this;
    this.append(new Int32Array(PAGES));
    this.fillPage(0);
    return this;
  }

  /** Fills in the pages that a row needs. */
  learn([data, starts, ends]: TextColumn, row: number): void {
    for (const character of decodeUtf8(data, starts[row], ends[row])) {
      const page = Math.floor(character.codePointAt(0)! / PAGE_POINTS);
      if (this.lent[page] === 0) this.fillPage(page);
    }
  }

  private fillPage(page: number): void {
    const first = this.append(new Int32Array(PAGE_POINTS));
    for (let i = 0; i < PAGE_POINTS; i++) this.set(first + i, this.numberOf(String.fromCodePoint(page * PAGE_POINTS + i)));
    this.set(page, 4 * first);
  }
}
