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

function allFunctions(): Functions {
  // V8 starts an object that has no prototype as a hash table, which takes hundreds of keys several times as fast.
  const all = Object.create(null);
  for (const name of publicNames) all[name] = sqlFunction(name);
  return Object.freeze(Object.setPrototypeOf(Object.assign(all, checkedFunctions()), Object.prototype));
}

/** Every SQL function under its SQL name, and the few that only DataFrames have, such as `col` and `when`. */
export const functions: Functions = allFunctions();
