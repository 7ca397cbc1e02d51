/** What the arithmetic operators share: result types, what overflow and a zero divisor do, and the shape of their generated code. */
import { js, type Code } from '../../common/code.js';
import { PartitaError } from '../../common/errors.js';
import { BIGINT, decimal, isFloating, MAX_PRECISION, type DataType, type DecimalType } from '../../columnar/types.js';
import type { Exact } from '../../columnar/value.js';
import { sessionCastMode } from '../coercion.js';
import type { BoundCall, CallInfo, CastMode, Compute, EmitScope, Operand, ScalarFunction } from '../definition.js';
import { decimalOutOfRange, fitsPrecision, formatDecimal } from '../math/decimal.js';
import { bitsOf, fitsBits, overflowReason, wrapToBits } from '../math/integral.js';
import { emitNarrow, isAlwaysNarrow, largestNarrow } from '../math/narrow.js';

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
  /** `exact` for two numbers. It may give NaN or pass 2^53 in place of an answer. */
  emitExact(a: Operand, b: Operand, scales: Scales, scope: EmitScope): Code;
  floating?(a: number, b: number): number;
  emitFloating?(a: Code, b: Code): Code;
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

function mayGiveNull(operation: Operation, call: BoundCall, mode: CastMode): boolean {
  if (mode === 'ansi') return false;
  return (
    mayDivideByZero(operation, call) || (mayOverflow(operation, call) && (mode === 'try' || call.argTypes[0].kind === 'decimal'))
  );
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

function emitOperation(
  operation: Operation,
  [a, b]: readonly Operand[],
  call: BoundCall,
  mode: CastMode,
  scope: EmitScope,
): Code {
  const { type } = call;
  const general = bindOperation(operation, call, mode);
  const callGeneral = (): Code => js`${scope.constant(general)}(${a.value()}, ${b.value()})`;
  if (isFloating(type)) {
    const double = operation.emitFloating!(a.value(), b.value());
    const result = type.kind === 'float' ? js`Math.fround(${double})` : js`(${double})`;
    return mayDivideByZero(operation, call) ? js`(${b.value()} !== 0 ? ${result} : ${callGeneral()})` : result;
  }
  const attempt = operation.emitExact(a, b, scalesOf(call), scope);
  const needsCheck = !isAlwaysNarrow(type) || (type.kind === 'decimal' && operation.byZero);
  if (needsCheck) return emitNarrow([a, b], attempt, general, scope, largestNarrow(type));
  if (type.kind === 'decimal') return js`(${attempt})`;
  const result = scope.local(attempt);
  const spareBits = 32 - bitsOf(type);
  return js`((${result} << ${spareBits}) >> ${spareBits} === ${result} ? ${result} | 0 : ${callGeneral()})`;
}

type Behaviour = Required<Pick<ScalarFunction, 'coerce' | 'returns' | 'nullable' | 'infallible' | 'bind' | 'emit'>>;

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
    emit: (args, call, scope) =>
      mayGiveNull(operation, call, modeOf(call)) ? undefined : emitOperation(operation, args, call, modeOf(call), scope),
  };
}
