// Transitional: serves the definitions that still have an `emit` template, or take a lambda as a function of values.
import { js, type Code } from '../../common/code.js';
import { HEAP } from '../../columnar/allocator.js';
import { vectorOf } from '../../columnar/builder.js';
import type { ByteWriter } from '../../columnar/byte-writer.js';
import { Bytes } from '../../columnar/bytes.js';
import { readerFor } from '../../columnar/read.js';
import type { Value } from '../../columnar/value.js';
import type { BoundCall, CodeOperand, Template, VectorArguments } from '../../functions/definition.js';
import type { Lambda } from '../../logical/expr.js';
import type { Scope } from './scope.js';

export function emitTemplate(
  template: Template,
  call: BoundCall,
  read: (position: number, asBytes: boolean) => Code,
  writer: ByteWriter,
  scope: Scope,
): Code | undefined {
  const operands = call.argTypes.map((type, i): CodeOperand => {
    let [value, range]: [Code?, ReturnType<CodeOperand['bytes']>?] = [];
    const bytes = (): NonNullable<typeof range> => {
      const found = scope.local(js`${read(i, true)} ?? ${scope.constant(new Bytes(new Uint8Array(0)))}`);
      return { data: scope.local(js`${found}.data`), start: scope.local(js`${found}.start`), end: scope.local(js`${found}.end`) };
    };
    return {
      type,
      get isNull() {
        return js`(${read(i, true)} === null)`;
      },
      value: () => (value ??= scope.local(read(i, false))),
      bytes: () => (range ??= bytes()),
    };
  });
  const result = template(operands, call, scope);
  return result && 'data' in result
    ? js`${scope.constant(writer)}.range(${result.data}, ${result.start}, ${result.end})`
    : result;
}

export function valueLambda(
  { params, type }: Lambda,
  position: number,
  given: VectorArguments,
): (row: number) => (...values: Value[]) => Value {
  return (row) =>
    (...values) => {
      const vectors = params.map((param, i) => vectorOf(param.type, [values[i]], HEAP));
      return readerFor(given.lambda(position, vectors, Int32Array.of(row)), type)(0);
    };
}
