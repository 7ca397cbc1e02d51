// Every family of functions. A file listed here exports function definitions and nothing else.
export * from './aggregate/basic.js';
export * from './aggregate/sum.js';
export * from './cast/conversions.js';
export * from './operators/arithmetic.js';
export * from './operators/comparison.js';
export * from './operators/conditional.js';
export * from './operators/logic.js';
export * from './operators/nested.js';
export * from './string/like.js';
export * from './string/substring.js';
export * from './datetime/constructors.js';
export * from './datetime/date-math.js';
export * from './datetime/epoch.js';
export * from './datetime/fields.js';
export * from './datetime/formatting.js';
export * from './datetime/interval-operators.js';
export * from './internal/single-row.js';
