import { js } from '../../common/code.js';
import { allocateFilled, grow, HEAP, type Allocator } from '../../columnar/allocator.js';
import { compareBytes, copyBytes } from '../../columnar/bytes.js';
import type { DataType } from '../../columnar/types.js';
import { bytesVector, stringsOf, type Vector } from '../../columnar/vector.js';
import type { Accumulator } from '../../functions/definition.js';
import { bytesOf, type Emitted } from '../codegen/emitted.js';
import type { Scope } from '../codegen/scope.js';
import type { GroupCode, NumberStates, StateSlot } from './state-slots.js';

const NONE = -1;

/** The least or greatest string of each group. The strings lie in one pool, and a group's numbers say where: start, end and room. */
export class BytesExtremeSlot implements StateSlot {
  readonly type: DataType;
  private readonly sign: number;
  private readonly slot: number;
  private pool: Uint8Array = new Uint8Array(0);
  private used = 0;

  constructor(
    { operation, type }: Accumulator,
    private readonly numbers: NumberStates,
  ) {
    this.type = type;
    this.sign = operation === 'min' ? -1 : 1;
    this.slot = numbers.initial.push(NONE, NONE, NONE) - 3;
  }

  emitUpdate([arg]: readonly Emitted[], _isMerging: boolean, { numbers, base }: GroupCode, scope: Scope): void {
    const { data, start, end } = bytesOf(arg, scope);
    scope.statement(js`${scope.constant(this)}.offer(${numbers}, ${base} + ${this.slot}, ${data}, ${start}, ${end});`);
  }

  /** Called by generated code. */
  offer(numbers: Float64Array, at: number, data: Uint8Array, start: number, end: number): void {
    let heldStart = numbers[at] | 0;
    if (heldStart !== NONE && this.sign * compareBytes(data, start, end, this.pool, heldStart, numbers[at + 1] | 0) <= 0) return;
    if (end - start > numbers[at + 2]) {
      // A group that outgrows its room gets twice as much, which bounds what the pool wastes.
      const room = Math.max(end - start, 2 * numbers[at + 2]);
      this.pool = grow(HEAP, this.pool, this.used + room, this.used);
      numbers[at] = heldStart = this.used;
      numbers[at + 2] = room;
      this.used += room;
    }
    numbers[at + 1] = copyBytes(data, start, end, this.pool, heldStart);
  }

  states(start: number, end: number, allocator: Allocator): Vector {
    const count = end - start;
    const {
      values,
      initial: { length: stride },
    } = this.numbers;
    const [starts, ends] = [allocator.allocate(Int32Array, count), allocator.allocate(Int32Array, count)];
    let nulls: Uint8Array | null = null;
    for (let i = 0, at = start * stride + this.slot; i < count; i++, at += stride) {
      if (values[at] === NONE) (nulls ??= allocateFilled(allocator, Uint8Array, count, 0))[i] = 1;
      starts[i] = Math.max(0, values[at]);
      ends[i] = Math.max(0, values[at + 1]);
    }
    return bytesVector(count, stringsOf(count, this.pool, starts, ends), nulls);
  }

  heapBytes(): number {
    return this.used;
  }

  clear(): void {
    this.used = 0;
  }
}
