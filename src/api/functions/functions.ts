import { FUNCTIONS } from '../../functions/registry.js';
import { Column } from '../column.js';
import { functionCall } from './call-function.js';
import * as dataFrameOnly from './dataframe-only.js';
import type { SqlFunctions } from './signatures.js';

export type Functions = Omit<SqlFunctions, keyof typeof dataFrameOnly> & typeof dataFrameOnly;

const publicNames = FUNCTIONS.flatMap(({ name, aliases = [], doc }) => (doc === undefined ? [] : [name, ...aliases]));

/** Every SQL function under its SQL name, and the few that only DataFrames have, such as `col` and `when`. */
export const functions: Functions = Object.freeze({
  ...Object.fromEntries(publicNames.map((name) => [name, (...args: unknown[]) => new Column(functionCall(name, args))])),
  ...dataFrameOnly,
}) as never;
