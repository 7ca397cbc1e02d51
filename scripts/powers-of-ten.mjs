// The tables of powers of ten that the kernels read, as AssemblyScript.
const LEAST_EXPONENT = -342;
const GREATEST_EXPONENT = 324;
const MAX_PRECISION = 38;

const bitsOf = (value) => BigInt(value.toString(2).length);
const range = (first, last) => Array.from({ length: last - first + 1 }, (_, i) => first + i);

/** The first 128 bits of 10^exponent, rounded up. */
function leadingBits(exponent) {
  const power = 10n ** BigInt(Math.abs(exponent));
  const [dividend, divisor] = exponent < 0 ? [1n << (bitsOf(power) + 127n), power] : [power << 128n, 1n << bitsOf(power)];
  return (dividend + divisor - 1n) / divisor;
}

function table(values) {
  const halves = values.map((value) => `0x${BigInt.asUintN(64, value).toString(16)}, 0x${(value >> 64n).toString(16)},`);
  return `memory.data<u64>([\n${halves.join('\n')}\n], 16)`;
}

export function powersOfTen() {
  return `// Written by scripts/powers-of-ten.mjs. Do not edit. Each entry has 128 bits, the low half first.
export const LEAST_EXPONENT = ${LEAST_EXPONENT};
export const GREATEST_EXPONENT = ${GREATEST_EXPONENT};
/** From 10^0 to 10^38. A last entry, with every bit set, stands for all greater powers. */
export const WHOLE_POWERS = ${table([...range(0, MAX_PRECISION).map((exponent) => 10n ** BigInt(exponent)), 2n ** 128n - 1n])};
/** The first 128 bits of each power between the two exponents, rounded up. */
export const LEADING_BITS = ${table(range(LEAST_EXPONENT, GREATEST_EXPONENT).map(leadingBits))};
`;
}
