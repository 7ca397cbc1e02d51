import type { ParameterList } from '../../common/parameters.js';
import { FUNCTIONS } from '../../functions/registry.js';
import { Column } from '../column.js';
import { functionCall } from './call-function.js';
import type * as dataFrameOnly from './dataframe-only.js';
import type { SqlFunctions } from './signatures.js';
import { checkedFunctions, sqlParameters } from '../parameters/functions.js';

export type Functions = Omit<SqlFunctions, keyof typeof dataFrameOnly> & typeof dataFrameOnly;

const publicNames = FUNCTIONS.flatMap(({ name, aliases = [], doc }) => (doc === undefined ? [] : [name, ...aliases]));

function sqlFunction(name: string): (...args: unknown[]) => Column {
  let parameters: ParameterList | undefined;
  return (...args) => new Column(functionCall(name, (parameters ??= sqlParameters(name)).read(name, args)));
}

/** Every SQL function under its SQL name, and the few that only DataFrames have, such as `col` and `when`. */
export const functions: Functions = Object.freeze({
  ...Object.fromEntries(publicNames.map((name) => [name, sqlFunction(name)])),
  ...checkedFunctions(),
}) as never;
