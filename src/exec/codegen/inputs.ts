import { js, type Code } from '../../common/code.js';
import { internalError } from '../../common/errors.js';
import { readerFor } from '../../columnar/read.js';
import { storageOf } from '../../columnar/types.js';
import { exactAt, type Vector } from '../../columnar/vector.js';
import type { Attribute } from '../../logical/expr.js';
import { fromNullable, NEVER, type Emitted } from './emitted.js';
import type { Scope } from './scope.js';

// What a column of a batch looks like. Code is generated for each combination that is met, so that the row loop
// tests only for what can occur.
export const HAS_NULLS = 1;
export const HAS_WIDE = 2;
export const HAS_CODES = 4;
/** A dictionary small enough that remembering a result for each entry pays. */
export const HAS_FEW_ENTRIES = 8;

const MAX_REMEMBERED_ENTRIES = 16_384;

export function shapeOf(vector: Vector): number {
  const nulls = vector.nulls ? HAS_NULLS : 0;
  if (vector.layout === 'fixed') return vector.wide ? nulls | HAS_WIDE : nulls;
  if (vector.layout !== 'bytes' || !vector.codes) return nulls;
  return nulls | HAS_CODES | (vector.strings.count <= MAX_REMEMBERED_ENTRIES ? HAS_FEW_ENTRIES : 0);
}

let noNulls = new Uint8Array(0);

/** Lets code that expects NULL flags read a batch that has none. */
function zeros(count: number): Uint8Array {
  if (noNulls.length < count) noNulls = new Uint8Array(count);
  return noNulls;
}

/** Emits the reads of input columns. */
export class Inputs {
  private readonly hoisted = new Map<string, Code>();

  /** `shapes` is by position in the batch. */
  constructor(
    private readonly positions: ReadonlyMap<number, number>,
    private readonly shapes: readonly number[],
    private readonly scope: Scope,
  ) {}

  has(attribute: Attribute, flag: number): boolean {
    return (this.shapes[this.positionOf(attribute)] & flag) !== 0;
  }

  /** A property of the column's vector, read once for each batch. */
  part(attribute: Attribute, path: Code): Code {
    const access = js`columns[${this.positionOf(attribute)}]${path}`;
    let name = this.hoisted.get(access.toString());
    if (!name) this.hoisted.set(access.toString(), (name = this.scope.perBatch(access)));
    return name;
  }

  isNull(attribute: Attribute): Code {
    if (!this.has(attribute, HAS_NULLS)) return NEVER;
    const nulls = this.scope.perBatch(js`${this.part(attribute, js`.nulls`)} ?? ${this.scope.constant(zeros)}(count)`);
    return this.scope.local(js`${nulls}[row] !== 0`);
  }

  /** Which of a string column's `strings` the row holds. */
  entry(attribute: Attribute): Code {
    return this.has(attribute, HAS_CODES) ? this.scope.local(js`${this.part(attribute, js`.codes`)}[row]`) : js`row`;
  }

  read(attribute: Attribute): Emitted {
    const { scope } = this;
    const { type } = attribute;
    const storage = storageOf(type);
    if (storage === 'list' || storage === 'struct') {
      const reader = scope.perBatch(js`${scope.constant(readerFor)}(${this.part(attribute, js``)}, ${scope.constant(type)})`);
      return fromNullable(js`${reader}(row)`, type, scope);
    }
    const isNull = this.isNull(attribute);
    if (storage === 'bytes') {
      const entry = this.entry(attribute);
      const start = scope.local(js`${this.part(attribute, js`.strings.starts`)}[${entry}]`);
      const end = scope.local(js`${this.part(attribute, js`.strings.ends`)}[${entry}]`);
      return { type, isNull, bytes: { data: this.part(attribute, js`.strings.data`), start, end } };
    }
    if (this.has(attribute, HAS_WIDE)) {
      const exact = js`${scope.constant(exactAt)}(${this.part(attribute, js``)}, row)`;
      return { type, isNull, value: scope.local(js`${isNull} ? 0 : ${exact}`) };
    }
    const stored = js`${this.part(attribute, js`.values`)}[row]`;
    if (storage === 'boolean') return { type, isNull, value: scope.local(js`${stored} !== 0`) };
    // A NULL's slot may hold NaN, which is not an exact value.
    return { type, isNull, value: scope.local(storage === 'exact' && isNull !== NEVER ? js`${isNull} ? 0 : ${stored}` : stored) };
  }

  private positionOf({ id, name }: Attribute): number {
    const position = this.positions.get(id);
    if (position === undefined) throw internalError(`The column ${name}#${id} is not in the operator's input.`);
    return position;
  }
}
