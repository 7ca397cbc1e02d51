// Transitional: serves the definitions that still have an `emit` template.
import { js, type Code } from '../../common/code.js';
import type { ByteWriter } from '../../columnar/byte-writer.js';
import { Bytes } from '../../columnar/bytes.js';
import type { BoundCall, CodeOperand, Template } from '../../functions/definition.js';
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
