// The operators of the arithmetic kernels, as `Operator` in src/functions/math/narrow.ts.
export const ADD = 0;
export const SUBTRACT = 1;
export const MULTIPLY = 2;
export const DIVIDE = 3;
export const TRUNCATED_QUOTIENT = 4;
export const ROUNDED_QUOTIENT = 5;
export const REMAINDER = 6;
export const POSITIVE_REMAINDER = 7;
export const FLOORED_QUOTIENT = 8;
export const CEILING_QUOTIENT = 9;
export const EVEN_QUOTIENT = 10;
export const MAGNITUDE = 11;
export const SQUARE_ROOT = 12;
export const SIGN = 13;
