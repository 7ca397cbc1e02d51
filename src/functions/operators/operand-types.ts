/** The types that the two sides of an operator are cast to. */
import { BIGINT, decimal, DOUBLE, isFloating, isIntegral, isNumeric, typeSql, type DataType } from '../../columnar/types.js';
import type { Exact } from '../../columnar/value.js';
import type { PartitaError } from '../../common/errors.js';
import { isAtomic } from '../cast/can-cast.js';
import { isAnsi, sameStructure, tightestType, widerWithDecimal, widerWithString } from '../coercion.js';
import type { CallInfo } from '../definition.js';
import { decimalTypeFor, digitCount } from '../math/decimal.js';
import { requireOrderable, typeMismatch } from '../signature.js';

export const OPERANDS = [
  { name: 'left', type: 'any' },
  { name: 'right', type: 'any' },
] as const;

type Pair = readonly [DataType, DataType];

/** Beside a decimal, a whole number becomes one too. A literal takes only the digits that it has, which leaves more for the result. */
function asDecimals({ argTypes, constants }: CallInfo): Pair | undefined {
  if (!argTypes.some(({ kind }) => kind === 'decimal') || !argTypes.every((type) => isNumeric(type) && !isFloating(type)))
    return undefined;
  const [left, right] = argTypes.map((type, i) => {
    const constant = constants[i] as Exact | null | undefined;
    const isLiteral = isIntegral(type) && type.kind !== 'tinyint' && constant !== undefined && constant !== null;
    return isLiteral ? decimal(digitCount(constant), 0) : decimalTypeFor(type);
  });
  return [left, right];
}

/** Two decimals, each with its own precision, or one numeric type twice. `ifUntyped` is for two NULLs. */
export function arithmeticTypes(call: CallInfo, ifUntyped: DataType = DOUBLE): Pair {
  const decimals = asDecimals(call);
  if (decimals) return decimals;
  const { settings } = call;
  const [left, right] = call.argTypes.map((type) => (type.kind === 'string' && !isAnsi(settings) ? DOUBLE : type));
  const type = tightestType(left, right, settings) ?? widerWithDecimal(left, right) ?? widerWithString(left, right, settings);
  if (!type) throw differentOperands(call);
  if (type.kind === 'void') return [ifUntyped, ifUntyped];
  if (!isNumeric(type)) throw wrongOperands(call, 'numbers');
  return [type, type];
}

export function divisionTypes(call: CallInfo): Pair {
  const types = arithmeticTypes(call);
  return types[0].kind === 'decimal' && call.argTypes[0].kind !== 'void' ? types : [DOUBLE, DOUBLE];
}

export function integralDivisionTypes(call: CallInfo): Pair {
  const types = arithmeticTypes(call, BIGINT);
  if (isFloating(types[0])) throw wrongOperands(call, 'whole numbers, decimals or intervals');
  return types[0].kind === 'decimal' ? types : [BIGINT, BIGINT];
}

export function comparisonTypes(call: CallInfo): Pair {
  const [left, right] = asDecimals(call) ?? call.argTypes;
  const type = comparedAs(left, right, call);
  // Structs compare field by field, whatever the fields are called.
  if (!type && !sameStructure(left, right)) throw differentOperands(call);
  requireOrderable(call.name, type ?? left);
  return type ? [type, type] : [left, right];
}

function comparedAs(left: DataType, right: DataType, { name, settings }: CallInfo): DataType | undefined {
  const type = tightestType(left, right, settings) ?? widerWithDecimal(left, right);
  if (type) return type;
  if (isAnsi(settings)) return widerWithString(left, right, settings);
  const besides = (kind: string): DataType | undefined => (left.kind === kind ? right : right.kind === kind ? left : undefined);
  const withText = besides('string');
  if (withText && isAtomic(withText)) return withText.kind === 'decimal' ? DOUBLE : withText;
  const withBoolean = besides('boolean');
  return withBoolean && isNumeric(withBoolean) && (name === '=' || name === '==' || name.includes('<=>'))
    ? withBoolean
    : undefined;
}

function differentOperands({ name, argTypes }: CallInfo): PartitaError {
  return typeMismatch(
    'BINARY_OP_DIFF_TYPES',
    `\`${name}\` can't combine ${argTypes.map(typeSql).join(' with ')}. Cast one side.`,
  );
}

export function wrongOperands({ name, argTypes }: CallInfo, expected: string): PartitaError {
  return typeMismatch('BINARY_OP_WRONG_TYPE', `\`${name}\` works on ${expected}, not on ${argTypes.map(typeSql).join(' and ')}.`);
}
