/** What the arithmetic operators share: result types, what overflow and a zero divisor do, and how a vector is computed. */
import { PartitaError } from '../../common/errors.js';
import { operateOnDoubles, roundToFloats } from '../../wasm/kernels.js';
import { BIGINT, decimal, isFloating, MAX_PRECISION, type DataType, type DecimalType } from '../../columnar/types.js';
import type { Exact } from '../../columnar/value.js';
import { compareVectors, CONSTANT_ROWS, type Operand } from '../../columnar/compare-vectors.js';
import { countOf, either, without } from '../../columnar/flags.js';
import { constantVector } from '../../columnar/gather.js';
import { fixedVector } from '../../columnar/vector.js';
import { sessionCastMode } from '../coercion.js';
import type { BoundCall, CallInfo, CastMode, Compute, ScalarFunction, VectorArguments, VectorForm } from '../definition.js';
import { decimalOutOfRange, fitsPrecision, formatDecimal } from '../math/decimal.js';
import { bitsOf, fitsBits, overflowReason, wrapToBits } from '../math/integral.js';
import { NarrowMath, type Narrow } from '../math/narrow.js';

/** The scales of the operands and of the result. All are 0 for whole numbers. */
export interface Scales {
  readonly left: number;
  readonly right: number;
  readonly result: number;
}

export interface Operation {
  readonly symbol: string;
  /** The error for a zero on the right, if that is one. */
  readonly byZero?: 'DIVIDE_BY_ZERO' | 'REMAINDER_BY_ZERO';
  /** For remainders. Spark types a decimal `pmod` by its smaller operand, which the result can outgrow. */
  readonly overflows?: 'never' | 'asDecimal';
  coerce(call: CallInfo): readonly DataType[];
  /** The type that holds every result, however many digits that takes. Without it the result is a bigint. */
  decimalType?(left: DecimalType, right: DecimalType): DecimalType;
  /** The result, of any size. */
  exact(a: Exact, b: Exact, scales: Scales): Exact;
  /** `exact` for vectors, while every step stays within 2^53. */
  narrow(a: Narrow, b: Narrow, scales: Scales, math: NarrowMath): Narrow;
  floating?(a: number, b: number): number;
  /** The kernel's operator for `floating`. */
  readonly onDoubles?: number;
}

const LEAST_KEPT_SCALE = 6;

function unboundedType({ decimalType }: Operation, [left, right]: readonly DataType[]): DataType {
  if (!decimalType) return BIGINT;
  return left.kind === 'decimal' ? decimalType(left, right as DecimalType) : left;
}

/** Past 38 digits a decimal keeps its whole part and gives up its fraction, down to six digits. */
function resultType(operation: Operation, argTypes: readonly DataType[]): DataType {
  const type = unboundedType(operation, argTypes);
  if (type.kind !== 'decimal' || type.precision <= MAX_PRECISION) return type;
  return decimal(MAX_PRECISION, Math.max(MAX_PRECISION - (type.precision - type.scale), Math.min(type.scale, LEAST_KEPT_SCALE)));
}

function scalesOf({ argTypes, type }: BoundCall): Scales {
  const [left, right, result] = [...argTypes, type].map((each) => (each.kind === 'decimal' ? each.scale : 0));
  return { left, right, result };
}

function mayOverflow(operation: Operation, { argTypes, constants }: CallInfo): boolean {
  const type = unboundedType(operation, argTypes);
  if (operation.overflows) return operation.overflows === 'asDecimal' && type.kind === 'decimal';
  if (isFloating(type)) return false;
  if (type.kind === 'decimal') return type.precision > MAX_PRECISION;
  const [left, right] = argTypes;
  if (left.kind === 'decimal') return left.precision - left.scale + (right as DecimalType).scale > MAX_PRECISION;
  // The one quotient of bigints that overflows is the least over -1.
  return !operation.byZero || constants[1] === undefined || constants[1] === -1;
}

function mayDivideByZero({ byZero }: Operation, { constants }: CallInfo): boolean {
  return byZero !== undefined && (constants[1] === undefined || constants[1] === 0);
}

function bindOperation(operation: Operation, call: BoundCall, mode: CastMode): Compute {
  const apply = bindNonZero(operation, call, mode);
  const { byZero } = operation;
  if (!byZero) return apply;
  const tolerant = byZero === 'DIVIDE_BY_ZERO' ? 'try_divide' : 'try_mod';
  return (a: Exact, b: Exact) => {
    if (b !== 0) return apply(a, b);
    if (mode === 'ansi')
      throw new PartitaError(byZero, `The divisor is zero. Use ${tolerant} or nullif(divisor, 0) to get NULL.`);
    return null;
  };
}

function bindNonZero(operation: Operation, call: BoundCall, mode: CastMode): Compute {
  const { type } = call;
  if (type.kind === 'double') return operation.floating!;
  if (type.kind === 'float') return (a: number, b: number) => Math.fround(operation.floating!(a, b));
  const scales = scalesOf(call);
  if (call.argTypes[0].kind === 'decimal') {
    // For `div`, Spark makes a decimal of the quotient and then keeps its low 64 bits.
    const checked = type.kind === 'decimal' ? type : decimal(MAX_PRECISION, 0);
    return (a: Exact, b: Exact) => {
      const result = operation.exact(a, b, scales);
      if (fitsPrecision(result, checked.precision)) return checked === type ? result : wrapToBits(result, 64);
      if (mode === 'ansi') throw decimalOutOfRange(formatDecimal(result, checked.scale), checked);
      return null;
    };
  }
  const bits = bitsOf(type);
  return (a: Exact, b: Exact) => {
    const result = operation.exact(a, b, scales);
    if (fitsBits(result, bits)) return result;
    if (mode === 'legacy') return wrapToBits(result, bits);
    if (mode === 'try') return null;
    const condition = bits < 32 ? 'BINARY_ARITHMETIC_OVERFLOW' : 'ARITHMETIC_OVERFLOW';
    throw new PartitaError(condition, overflowReason(`${a} ${operation.symbol} ${b}`, type));
  };
}

/** What it declines, such as an overflow or a zero divisor in ANSI mode, goes row by row, which raises the error. */
function operateOnVectors(operation: Operation, call: BoundCall, mode: CastMode): VectorForm | undefined {
  const { type } = call;
  if (isFloating(type) && operation.onDoubles === undefined) return undefined;
  const scales = scalesOf(call);
  return (args) => {
    const { length, allocator } = args;
    const [a, b] = [args.operand(0), args.operand(1)];
    let { nulls } = args;
    const zeros = mayDivideByZero(operation, call) ? without(zerosOf(b, call.argTypes[1], args), nulls, length, allocator) : null;
    if (countOf(zeros, length) > 0) {
      if (mode === 'ansi') return undefined;
      nulls = either(zeros, nulls, length, allocator);
    }
    const math = new NarrowMath(type, length, nulls, allocator);
    const [x, y] = [math.of(a), math.of(b)];
    if (!isFloating(type)) return math.vectorOf(operation.narrow(x, y, scales, math));
    const values = allocator.allocate(Float64Array, length);
    operateOnDoubles(operation.onDoubles!, x!.values, a.step, y!.values, b.step, length, values);
    if (type.kind === 'float') roundToFloats(values, length, values);
    return fixedVector(length, values, nulls);
  };
}

function zerosOf(operand: Operand, type: DataType, { length, allocator }: VectorArguments): Uint8Array {
  const zero = { vector: constantVector(type, 0, CONSTANT_ROWS, allocator), step: 0 } as const;
  return compareVectors('=', operand, zero, type, length, allocator);
}

type Behaviour = Required<Pick<ScalarFunction, 'coerce' | 'returns' | 'nullable' | 'infallible' | 'bind' | 'vector'>>;

/** The working parts of a function that applies `operation`, in the session's mode unless it is a try_ function. */
export function arithmetic(operation: Operation, fixedMode?: 'try'): Behaviour {
  const modeOf = (call: CallInfo): CastMode => fixedMode ?? sessionCastMode(call.settings);
  return {
    coerce: operation.coerce,
    returns: ({ argTypes }) => resultType(operation, argTypes),
    nullable: (call) =>
      call.argNullable.includes(true) ||
      operation.byZero !== undefined ||
      modeOf(call) === 'try' ||
      (modeOf(call) === 'legacy' && call.argTypes[0].kind === 'decimal'),
    infallible: (call) => modeOf(call) !== 'ansi' || !(mayOverflow(operation, call) || mayDivideByZero(operation, call)),
    bind: (call) => bindOperation(operation, call, modeOf(call)),
    vector: (call) => operateOnVectors(operation, call, modeOf(call)),
  };
}
