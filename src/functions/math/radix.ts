/** Numbers and bytes as digits in other bases. */
import { encodeHex } from '../../wasm/kernels.js';
import { BIGINT, BINARY, INT, STRING } from '../../columnar/types.js';
import type { Exact } from '../../columnar/value.js';
import { isAnsi } from '../coercion.js';
import { defineScalar } from '../definition.js';
import { arithmeticOverflow } from './integral.js';
import { rewritten, textAt, textVector } from '../string/text-column.js';

const MAX_UNSIGNED = 2n ** 64n - 1n;

function unsignedDigits(value: Exact, base: number): string {
  return (value < 0 ? BigInt.asUintN(64, BigInt(value)) : value).toString(base).toUpperCase();
}

export const bin = defineScalar({
  name: 'bin',
  doc: "The binary digits of a bigint, in two's complement when it is negative.",
  params: [{ name: 'value', type: BIGINT }],
  returns: STRING,
  infallible: true,
  compute: (value: Exact) => unsignedDigits(value, 2),
  examples: { 'bin(10)': '1010' },
});

export const hex = defineScalar({
  name: 'hex',
  doc: 'The hexadecimal digits of a bigint, or of the bytes of a binary or a string.',
  params: [{ name: 'value', type: [BIGINT, BINARY, STRING] }],
  returns: STRING,
  infallible: true,
  vector: ({ argTypes }) =>
    argTypes[0].kind === 'bigint' ? undefined : (args) => textVector(args, rewritten(textAt(args, 0), 2, args, encodeHex)),
  compute: (value: Exact) => unsignedDigits(value, 16),
  examples: { 'hex(255)': 'FF', "hex('é')": 'C3A9' },
});

/** Reads digits up to the first character that is not one, and stops early once the value is past 64 bits. */
function readDigits(text: string, base: number): bigint {
  let value = 0n;
  for (const character of text) {
    const digit = Number.parseInt(character, base);
    if (Number.isNaN(digit) || value > MAX_UNSIGNED) break;
    value = value * BigInt(base) + BigInt(digit);
  }
  return value;
}

export const conv = defineScalar({
  name: 'conv',
  doc: 'Rewrites a 64-bit number from one base to another, each from 2 to 36. The result is unsigned unless `toBase` is negative.',
  params: [
    { name: 'digits', type: STRING },
    { name: 'fromBase', type: INT },
    { name: 'toBase', type: INT },
  ],
  returns: STRING,
  nullable: true,
  bind:
    ({ settings }) =>
    (digits: string, fromBase: number, toBase: number) => {
      const text = digits.replace(/^ +| +$/g, '');
      if (text === '' || ![fromBase, Math.abs(toBase)].every((base) => base >= 2 && base <= 36)) return null;
      const negative = text.startsWith('-');
      const magnitude = readDigits(text.slice(Number(negative)), fromBase);
      if (magnitude > MAX_UNSIGNED && isAnsi(settings)) throw arithmeticOverflow(`'${text}' in base ${fromBase}`, BIGINT);
      const signed = magnitude > MAX_UNSIGNED ? -1n : BigInt.asIntN(64, magnitude);
      if (toBase > 0) return unsignedDigits(negative ? (signed < 0n ? -1n : -signed) : signed, toBase);
      return (negative || signed < 0n ? '-' : '') + unsignedDigits(signed < 0n ? -signed : signed, -toBase);
    },
  examples: { "conv('zz', 36, 10)": '1295', "conv('FFFFFFFFFFFFFFFE', 16, -10)": '-2' },
});
