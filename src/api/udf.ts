/** JavaScript functions as SQL functions. */
import type { ScalarUdf } from '../logical/syntax.js';
import { UserFunction } from '../logical/user-function.js';
import { requireString } from './arguments.js';
import { Column, toColumn, type ColumnOrName } from './column.js';
import { toEngineType, type DataType } from './data-types.js';
import { toUserFunction } from './rdd/user-functions.js';
import { noUdfs } from './session/remote-link.js';
import type { SessionState } from './session/state.js';

/** Takes the values that `collect` would give, NULLs included, and returns one that `createDataFrame` would accept. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any
export type ScalarFunction = (...args: any[]) => unknown;

export interface UserDefinedFunction {
  (...columns: ColumnOrName[]): Column;
  /** The same function, which two calls with the same arguments never share, and which filters are never moved past. */
  asNondeterministic(): UserDefinedFunction;
  withName(name: string): UserDefinedFunction;
}

const definitions = new WeakMap<object, ScalarUdf>();

/** A result that doesn't fit `returnType` is an error. */
export function udf(fn: ScalarFunction, returnType: DataType | string = 'string'): UserDefinedFunction {
  toUserFunction(fn, 'udf');
  return wrap({ fn: new UserFunction(fn.name || 'udf', fn), type: toEngineType(returnType), isDeterministic: true });
}

function wrap(definition: ScalarUdf): UserDefinedFunction {
  const apply = (...columns: ColumnOrName[]): Column =>
    new Column({ kind: 'Call', name: definition.fn.name, args: columns.map(toColumn), udf: definition });
  definitions.set(apply, definition);
  return Object.assign(apply, {
    asNondeterministic: () => wrap({ ...definition, isDeterministic: false }),
    withName: (name: string) => wrap({ ...definition, fn: new UserFunction(requireString(name, 'A name'), definition.fn.value) }),
  });
}

export class UDFRegistration {
  readonly #state: SessionState;

  /** @internal */
  constructor(state: SessionState) {
    this.#state = state;
  }

  /** Lets this session's SQL call a function, or the result of `udf()`. It hides a built-in function of that name. */
  register(name: string, fn: ScalarFunction | UserDefinedFunction, returnType?: DataType | string): UserDefinedFunction {
    if (this.#state.isRemote) throw noUdfs(name);
    const given = definitions.get(fn) ?? definitions.get(udf(fn, returnType))!;
    const registered = wrap({ ...given, type: returnType === undefined ? given.type : toEngineType(returnType) }).withName(name);
    this.#state.functions = new Map(this.#state.functions).set(name.toLowerCase(), definitions.get(registered)!);
    return registered;
  }
}
