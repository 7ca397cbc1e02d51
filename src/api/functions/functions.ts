import { FUNCTIONS } from '../../functions/registry.js';
import { Column } from '../column.js';
import { functionCall } from './call-function.js';
import * as dataFrameOnly from './dataframe-only.js';
import type { ColumnFunction, SqlFunctions } from './signatures.js';

export type Functions = Omit<SqlFunctions, keyof typeof dataFrameOnly> & typeof dataFrameOnly;

/** @internal */
export function columnFunction<Name extends string>(name: Name): Name extends keyof SqlFunctions ? SqlFunctions[Name] : ColumnFunction {
  return ((...args: unknown[]) => new Column(functionCall(name, args))) as never;
}

const publicNames = FUNCTIONS.flatMap(({ name, aliases = [], doc }) => (doc === undefined ? [] : [name, ...aliases]));

/** Every SQL function under its SQL name, and the few that only DataFrames have, such as `col` and `when`. */
export const functions: Functions = Object.freeze({
  ...Object.fromEntries(publicNames.map((name) => [name, columnFunction(name)])),
  ...dataFrameOnly,
}) as never;
