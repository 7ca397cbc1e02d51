import { followChains } from '../../wasm/kernels.js';
import { allocateFilled, type Allocator } from '../allocator.js';
import { keepEqual } from '../compare.js';
import type { Selection } from '../flags.js';
import { flatKey, flatTypeOf } from '../ordered-bytes.js';
import type { DataType } from '../types.js';
import type { Vector } from '../vector.js';
import { buildIndex, findSlots, type JoinIndex, type KeyTypes } from './join-index.js';

/** A fixed set of values, such as the list of an IN. */
export class KeySet {
  private readonly index: JoinIndex;
  private readonly keyTypes: KeyTypes;

  constructor(members: Vector, type: DataType, allocator: Allocator) {
    this.keyTypes = { types: [type], nullSafe: [false] };
    this.index = buildIndex([members], members.length, this.keyTypes, true, allocator);
  }

  /** The rows whose value is a member. One may come twice if the set has its value twice. */
  *rowsIn(vector: Vector, allocator: Allocator): Generator<Selection> {
    const { index, keyTypes } = this;
    const { length } = vector;
    const key = flatKey(vector, keyTypes.types[0], allocator);
    const [active, cursors, hashes] = [0, 1, 2].map(() => allocator.allocate(Int32Array, length));
    const found = findSlots(index, [key], length, keyTypes, active, cursors, hashes);
    if (index.kind !== 'hashed') return yield { rows: active, count: found };
    const [rows, members] = [allocator.allocate(Int32Array, length), allocator.allocate(Int32Array, length)];
    for (const position = allocateFilled(allocator, Int32Array, 1, 0); position[0] < found;) {
      const pairs = followChains(active, cursors, found, position, index.next, index.lookup, hashes, rows, members, length);
      yield { rows, count: keepEqual(key, index.keys[0], flatTypeOf(keyTypes.types[0]), rows, members, pairs) };
    }
  }
}
