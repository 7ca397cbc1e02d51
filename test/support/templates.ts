/** Runs a function's generated code on single values, without a plan around it. */
import { js, type Code } from '../../src/common/code.js';
import { PartitaError } from '../../src/common/errors.js';
import { DEFAULT_SETTINGS, type Settings } from '../../src/common/settings.js';
import { decodeUtf8, encodeUtf8 } from '../../src/columnar/bytes.js';
import type { DataType } from '../../src/columnar/types.js';
import type { Value } from '../../src/columnar/value.js';
import type { BoundCall, ByteRange, Compute, EmitScope, Operand } from '../../src/functions/definition.js';
import { scalarFunction } from '../../src/functions/registry.js';

export const LEGACY_SETTINGS: Settings = { ...DEFAULT_SETTINGS, 'spark.sql.ansi.enabled': false };

type Emit = (operands: Operand[], scope: EmitScope) => Code | ByteRange | undefined;

/** Undefined when there is no template for these types. Text lies between other bytes, as it does in a vector. */
export function compileTemplate(argTypes: readonly DataType[], emit: Emit): Compute | undefined {
  const constants: unknown[] = [];
  const body: Code[] = [];
  const scope: EmitScope = {
    constant: (value) => js`constants[${constants.push(value) - 1}]`,
    statement: (code) => void body.push(code),
    local(initial) {
      const name = js`t${body.length}`;
      body.push(js`let ${name} = ${initial};`);
      return name;
    },
  };
  const operands = argTypes.map((type, i): Operand => ({
    type,
    isNull: js`false`,
    value: () => js`args[${i}]`,
    bytes() {
      const data = scope.local(js`${scope.constant((text: string) => encodeUtf8(`ab${text}ab`))}(args[${i}])`);
      return { data, start: js`2`, end: scope.local(js`${data}.length - 2`) };
    },
  }));
  const result = emit(operands, scope);
  if (!result) return undefined;
  const value = 'data' in result ? js`${scope.constant(decodeUtf8)}(${result.data}, ${result.start}, ${result.end})` : result;
  return new Function('constants', `return (...args) => { ${js`${body} return ${value};`} };`)(constants);
}

export function boundCall(
  name: string,
  argTypes: readonly DataType[],
  settings = DEFAULT_SETTINGS,
  constants: (Value | undefined)[] = [],
) {
  const { returns } = scalarFunction(name);
  const info = { name, argTypes, argNullable: argTypes.map(() => false), constants, settings };
  return { ...info, type: typeof returns === 'function' ? returns(info) : returns!, task: { partition: 0 } } satisfies BoundCall;
}

/** Each way that the engine may evaluate a call. */
export function implementationsOf(call: BoundCall): Compute[] {
  const { emit, bind, compute } = scalarFunction(call.name);
  const inline = compileTemplate(call.argTypes, (operands, scope) => emit?.(operands, call, scope));
  return [inline, bind?.(call) ?? compute].filter((each) => each !== undefined);
}

/** The result, or the main condition of the error. */
export function outcomeOf(run: () => Value): Value {
  try {
    return run();
  } catch (error) {
    if (error instanceof PartitaError) return error.condition.split('.')[0];
    throw error;
  }
}
