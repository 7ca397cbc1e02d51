import { js, type Code } from '../../common/code.js';
import { PartitaError } from '../../common/errors.js';
import { BIGINT, BOOLEAN, INT, isIntegral, TINYINT, type DataType } from '../../columnar/types.js';
import type { Exact } from '../../columnar/value.js';
import { defineScalar, type CallInfo, type ScalarFunction } from '../definition.js';
import { arithmeticTypes, OPERANDS, wrongOperands } from '../operators/operand-types.js';
import { andBits, countOnes, highWord, lowWord, orBits, Word64, xorBits } from './bits.js';
import { bitsOf } from './integral.js';

const SAME_TYPE = { returns: ({ argTypes }: CallInfo): DataType => argTypes[0], infallible: true } as const;

function integralTypes(call: CallInfo): readonly DataType[] {
  const types = arithmeticTypes(call, INT);
  if (!isIntegral(types[0])) throw wrongOperands(call, 'whole numbers');
  return types;
}

function combining(operator: Code, compute: (a: Exact, b: Exact) => Exact): Pick<ScalarFunction, 'coerce' | 'compute' | 'emit'> {
  return {
    coerce: integralTypes,
    compute,
    emit: ([a, b], { type }, scope) =>
      type.kind === 'bigint'
        ? js`${scope.constant(compute)}(${a.value()}, ${b.value()})`
        : js`(${a.value()} ${operator} ${b.value()})`,
  };
}

export const bitwiseAnd = defineScalar({
  name: '&',
  doc: 'The bits that are set on both sides.',
  params: OPERANDS,
  ...SAME_TYPE,
  ...combining(js`&`, andBits),
  examples: { '12 & 10': '8' },
});

export const bitwiseOr = defineScalar({
  name: '|',
  doc: 'The bits that are set on either side.',
  params: OPERANDS,
  ...SAME_TYPE,
  ...combining(js`|`, orBits),
  examples: { '12 | 4294967296': '4294967308' },
});

export const bitwiseXor = defineScalar({
  name: '^',
  doc: 'The bits that are set on one side only.',
  params: OPERANDS,
  ...SAME_TYPE,
  ...combining(js`^`, xorBits),
  examples: { '12 ^ 10': '6' },
});

export const bitwiseNot = defineScalar({
  name: '~',
  doc: 'The value with every bit flipped.',
  params: [{ name: 'value', type: 'integral' }],
  ...SAME_TYPE,
  compute: (value: Exact) => xorBits(value, -1),
  examples: { '~12': '-13' },
});

const SHIFT = [
  { name: 'value', type: [INT, BIGINT] },
  { name: 'distance', type: INT },
] as const;

/** As in Java, the distance is taken modulo the type's width. */
function shifting(
  shiftInt: (value: number, bits: number) => number,
  shiftLong: keyof Word64 & `shift${string}`,
): ScalarFunction['bind'] {
  const word = new Word64();
  const shiftExact = (value: Exact, bits: number): Exact => {
    word.setExact(value);
    return word[shiftLong](bits & 63).toExact();
  };
  return ({ type }) => (type.kind === 'int' ? shiftInt : shiftExact);
}

export const shiftleft = defineScalar({
  name: 'shiftleft',
  aliases: ['<<'],
  doc: 'Moves the bits left, and drops those that leave the type.',
  params: SHIFT,
  ...SAME_TYPE,
  bind: shifting((value, bits) => value << bits, 'shiftLeft'),
  examples: { 'shiftleft(3L, 40)': '3298534883328' },
});

export const shiftright = defineScalar({
  name: 'shiftright',
  aliases: ['>>'],
  doc: 'Moves the bits right, and keeps the sign.',
  params: SHIFT,
  ...SAME_TYPE,
  bind: shifting((value, bits) => value >> bits, 'shiftRight'),
  examples: { 'shiftright(-9, 1)': '-5' },
});

export const shiftrightunsigned = defineScalar({
  name: 'shiftrightunsigned',
  aliases: ['>>>'],
  doc: 'Moves the bits right, and fills in with zeros.',
  params: SHIFT,
  ...SAME_TYPE,
  bind: shifting((value, bits) => (value >>> bits) | 0, 'shiftRightUnsigned'),
  examples: { 'shiftrightunsigned(-1, 28)': '15' },
});

export const bitCount = defineScalar({
  name: 'bit_count',
  doc: 'The number of bits that are set in the value as a bigint.',
  params: [{ name: 'value', type: ['integral', BOOLEAN], strict: true }],
  returns: INT,
  infallible: true,
  compute: (value: Exact | boolean) =>
    typeof value === 'boolean' ? Number(value) : countOnes(highWord(value)) + countOnes(lowWord(value)),
  examples: { 'bit_count(13)': '3' },
});

export const bitGet = defineScalar({
  name: 'bit_get',
  aliases: ['getbit'],
  doc: 'The bit at a position, where 0 is the lowest.',
  params: [
    { name: 'value', type: 'integral' },
    { name: 'position', type: INT },
  ],
  returns: TINYINT,
  bind:
    ({ argTypes }) =>
    (value: Exact, position: number) => {
      const bits = bitsOf(argTypes[0]);
      if (position >= 0 && position < bits) return ((position < 32 ? lowWord(value) : highWord(value)) >> position) & 1;
      throw new PartitaError(
        'INVALID_PARAMETER_VALUE.BIT_POSITION_RANGE',
        `The position must be from 0 to ${bits - 1}, not ${position}.`,
      );
    },
  examples: { 'bit_get(4, 2)': '1' },
});
