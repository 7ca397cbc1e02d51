import { js, type Code } from '../../common/code.js';
import { decodeUtf8, encodeUtf8, writeUtf8 } from '../../columnar/bytes.js';
import { storageOf, type DataType } from '../../columnar/types.js';
import type { Value } from '../../columnar/value.js';
import type { ByteRange, Operand } from '../../functions/definition.js';
import { BatchDecoder } from '../values/batch-decoder.js';
import type { Scope } from './scope.js';

/** The `isNull` of a value that is never NULL. Compared by identity, to leave the checks out. */
export const NEVER = js`false`;

/** Where generated code holds an expression's result. A string may be in either form, and is converted on demand. */
export interface Emitted {
  readonly type: DataType;
  readonly isNull: Code;
  readonly value?: Code;
  readonly bytes?: ByteRange;
  /** The `Strings` of the batch that `bytes` is one of, when each row has its own. */
  readonly strings?: Code;
  /** A literal, whose other form is worked out here and not on each row. */
  readonly constant?: Value;
}

const NO_BYTES = new Uint8Array(0);

/** What a variable holds for a NULL. It has the type's own representation, so the variable needs no boxing. */
export function placeholderFor(type: DataType, scope: Scope): Code {
  switch (storageOf(type)) {
    case 'boolean':
      return js`false`;
    case 'bytes':
      return type.kind === 'string' ? js`''` : scope.constant(NO_BYTES);
    case 'list':
    case 'struct':
      return js`null`;
    default:
      return js`0`;
  }
}

export function valueOf(emitted: Emitted, scope: Scope): Code {
  if (emitted.value) return emitted.value;
  const { data, start, end } = emitted.bytes!;
  if (emitted.strings && emitted.type.kind === 'string' && !scope.keepsValues) {
    return scope.once(emitted, () => {
      const decoder = scope.perBatch(js`new ${scope.constant(BatchDecoder)}(${emitted.strings!})`);
      return scope.local(js`${decoder}.decode(${start}, ${end})`);
    });
  }
  return scope.once(emitted, () =>
    scope.local(
      emitted.type.kind === 'string'
        ? js`${scope.constant(decodeUtf8)}(${data}, ${start}, ${end})`
        : js`${data}.slice(${start}, ${end})`,
    ),
  );
}

export function valueOrNull(emitted: Emitted, scope: Scope): Code {
  const value = valueOf(emitted, scope);
  return emitted.isNull === NEVER ? value : js`(${emitted.isNull} ? null : ${value})`;
}

export function bytesOf(emitted: Emitted, scope: Scope): ByteRange {
  if (emitted.bytes) return emitted.bytes;
  const { constant, type, value } = emitted;
  return scope.once(emitted, () => {
    if (constant !== undefined) {
      const data = scope.constant(typeof constant === 'string' ? encodeUtf8(constant) : (constant ?? NO_BYTES));
      return { data, start: js`0`, end: scope.perBatch(js`${data}.length`) };
    }
    if (type.kind !== 'string') return { data: value!, start: js`0`, end: scope.local(js`${value!}.length`) };
    const encoder = scope.constant(new RowEncoder());
    const end = scope.local(js`${encoder}.encode(${value!})`);
    return { data: scope.local(js`${encoder}.data`), start: js`0`, end };
  });
}

/** Holds the bytes of one expression's string until its next row. */
class RowEncoder {
  data = NO_BYTES;

  encode(text: string): number {
    if (this.data.length < 3 * text.length) this.data = new Uint8Array(4 * text.length + 64);
    return writeUtf8(text, this.data, 0);
  }
}

export function operandOf(emitted: Emitted, scope: Scope): Operand {
  return {
    type: emitted.type,
    isNull: emitted.isNull,
    value: () => valueOf(emitted, scope),
    bytes: () => bytesOf(emitted, scope),
  };
}

/** A result from code that gives a `Value`, null included. */
export function fromNullable(code: Code, type: DataType, scope: Scope): Emitted {
  const result = scope.local(code);
  const isNull = scope.local(js`${result} === null`);
  return { type, isNull, value: scope.local(js`${isNull} ? ${placeholderFor(type, scope)} : ${result}`) };
}

export function isTrue({ isNull, value }: Emitted): Code {
  return isNull === NEVER ? value! : js`(!${isNull} && ${value!})`;
}

/** Variables, declared at an earlier place in the body, for a result that is set inside a block. NULL until then. */
export function declareResult(type: DataType, asBytes: boolean, position: number, scope: Scope): Emitted {
  const declare = (initial: Code): Code => scope.localAt(position, initial);
  const isNull = declare(js`true`);
  if (!asBytes) return { type, isNull, value: declare(placeholderFor(type, scope)) };
  return { type, isNull, bytes: { data: declare(scope.constant(NO_BYTES)), start: declare(js`0`), end: declare(js`0`) } };
}

export function assign(result: Emitted, source: Emitted, scope: Scope): void {
  if (result.bytes) {
    const { data, start, end } = bytesOf(source, scope);
    scope.statement(js`${result.bytes.data} = ${data}; ${result.bytes.start} = ${start}; ${result.bytes.end} = ${end};`);
  } else {
    scope.statement(js`${result.value!} = ${valueOf(source, scope)};`);
  }
  scope.statement(js`${result.isNull} = ${source.isNull};`);
}
