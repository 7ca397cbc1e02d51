import { js, type Code } from '../../common/code.js';
import { internalError } from '../../common/errors.js';
import { readerFor } from '../../columnar/read.js';
import { storageOf } from '../../columnar/types.js';
import { exactAt, type Vector } from '../../columnar/vector.js';
import type { Attribute, Expr } from '../../logical/expr.js';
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

const ROW = js`row`;

let noNulls = new Uint8Array(0);

/** Lets code that expects NULL flags read a batch that has none. */
function zeros(count: number): Uint8Array {
  if (noNulls.length < count) noNulls = new Uint8Array(count);
  return noNulls;
}

/** Emits the reads of input columns. */
export class Inputs {
  private readonly hoisted = new Map<string, Code>();
  private readonly computed = new Map<Expr, { readonly position: number; readonly shape: number }>();

  /** `shapes` is by position in the batch. */
  constructor(
    private readonly positions: ReadonlyMap<number, number>,
    private readonly shapes: readonly number[],
    private readonly scope: Scope,
  ) {}

  /** From here on the expression is read as a column is. */
  addComputed(expr: Expr, position: number, shape: number): void {
    this.computed.set(expr, { position, shape });
  }

  isComputed(expr: Expr): boolean {
    return this.computed.has(expr);
  }

  has(attribute: Expr, flag: number): boolean {
    return ((this.computed.get(attribute)?.shape ?? this.shapes[this.positionOf(attribute)]) & flag) !== 0;
  }

  /** A property of the column's vector, read once for each batch. */
  part(attribute: Expr, path: Code): Code {
    const access = js`columns[${this.positionOf(attribute)}]${path}`;
    let name = this.hoisted.get(access.toString());
    if (!name) this.hoisted.set(access.toString(), (name = this.scope.perBatch(access)));
    return name;
  }

  isNull(attribute: Expr): Code {
    if (!this.has(attribute, HAS_NULLS)) return NEVER;
    const nulls = this.scope.perBatch(js`${this.part(attribute, js`.nulls`)} ?? ${this.scope.constant(zeros)}(count)`);
    return this.scope.local(js`${nulls}[row] !== 0`);
  }

  /** Which of a string column's `strings` the row holds. */
  entry(attribute: Expr): Code {
    return this.has(attribute, HAS_CODES) ? this.scope.local(js`${this.part(attribute, js`.codes`)}[row]`) : ROW;
  }

  read(attribute: Expr): Emitted {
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
      const bytes = { data: this.part(attribute, js`.strings.data`), start, end };
      return { type, isNull, bytes, strings: entry === ROW ? this.part(attribute, js`.strings`) : undefined };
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

  private positionOf(column: Expr): number {
    const { id, name } = column as Attribute;
    const position = this.computed.get(column)?.position ?? this.positions.get(id);
    if (position === undefined) throw internalError(`The column ${name}#${id} is not in the operator's input.`);
    return position;
  }
}
