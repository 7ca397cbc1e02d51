/** Functions between strings and binaries. */
import { PartitaError } from '../../common/errors.js';
import { encodeUtf8, toWellFormed } from '../../columnar/bytes.js';
import { BINARY, BOOLEAN, STRING } from '../../columnar/types.js';
import { defineScalar, type Argument, type Rewriter } from '../definition.js';
import { typeMismatch } from '../signature.js';
import { asBuffer, charsetNamed, decodeBase64, encodeBase64 } from './charsets.js';

const TEXT = { name: 'text', type: STRING } as const;
const BYTES = { name: 'bytes', type: BINARY } as const;
const CHARSET = { name: 'charset', type: STRING } as const;

function malformed(name: string, charset: string): never {
  throw new PartitaError('MALFORMED_CHARACTER_CODING', `\`${name}\` met a character that is not valid in ${charset}.`);
}

function notConvertible(text: string, format: string): never {
  throw new PartitaError('CONVERSION_INVALID_INPUT', `'${text}' is not valid ${format}. Use try_to_binary to get NULL.`);
}

/** A byte that is not valid UTF-8 is held as half a surrogate pair. */
const isValid = (text: string): boolean => toWellFormed(text) === text;

/** Unicode's rule gives one U+FFFD for each cut-off character, not one for each of its bytes. */
const repaired = (text: string): string => (isValid(text) ? text : asBuffer(encodeUtf8(text)).toString('utf8'));

export const encode = defineScalar({
  name: 'encode',
  doc: 'The bytes of the text in US-ASCII, ISO-8859-1, UTF-8, UTF-16, UTF-16BE, UTF-16LE or UTF-32.',
  params: [TEXT, CHARSET],
  returns: BINARY,
  compute: (text: string, charset: string) => charsetNamed(charset).encode(repaired(text)) ?? malformed('encode', charset),
  examples: { "hex(encode('é', 'UTF-16BE'))": '00E9' },
});

/** `decode(value, search, result, ..., otherwise)`, where NULL matches NULL. */
function decodeAsCase([value, ...rest]: readonly Argument[], rewriter: Rewriter): Argument | undefined {
  if (rest.length === 1) return rewriter.call('decode_bytes', value, rest[0]);
  const branches = Array.from({ length: rest.length >> 1 }, (_, i) => ({
    when: rewriter.call('<=>', value, rest[2 * i]),
    then: rest[2 * i + 1],
  }));
  return rewriter.caseWhen(branches, rest.length % 2 === 1 ? rest.at(-1) : rewriter.literal(null, STRING));
}

export const decode = defineScalar({
  name: 'decode',
  doc:
    'With two arguments, the text that bytes stand for in a charset. With more, `decode(value, search, result, ..., otherwise)` ' +
    'gives the result after the first search that equals the value.',
  params: [
    { name: 'value', type: 'any' },
    { name: 'charsetOrCases', type: 'any', variadic: true },
  ],
  rewrite: decodeAsCase,
  examples: { "decode(X'E9', 'ISO-8859-1')": 'é', "decode(2, 1, 'one', 2, 'two', 'many')": 'two' },
});

export const decodeBytes = defineScalar({
  name: 'decode_bytes',
  params: [BYTES, CHARSET],
  returns: STRING,
  compute: (bytes: Uint8Array, charset: string) => charsetNamed(charset).decode(asBuffer(bytes)) ?? malformed('decode', charset),
});

export const base64 = defineScalar({
  name: 'base64',
  doc: 'The bytes in Base64, in lines of 76 characters.',
  params: [BYTES],
  returns: STRING,
  infallible: true,
  compute: encodeBase64,
  examples: { "base64('ok')": 'b2s=' },
});

export const unbase64 = defineScalar({
  name: 'unbase64',
  doc: 'The bytes that Base64 text stands for. Characters outside its alphabet are skipped.',
  params: [TEXT],
  returns: BINARY,
  compute: (text: string) => decodeBase64(text) ?? notConvertible(text, 'Base64'),
  examples: { "string(unbase64('b2s='))": 'ok' },
});

const BINARY_FORMATS: ReadonlyMap<string, (text: string) => Uint8Array | undefined> = new Map([
  [
    'hex',
    (text: string) => (/^[\da-f]*$/i.test(text) ? Buffer.from(text.length % 2 === 0 ? text : `0${text}`, 'hex') : undefined),
  ],
  ['base64', (text: string) => (/^[A-Za-z\d+/\s]*(==?\s*)?$/.test(text) && !/=\s+=/.test(text) ? decodeBase64(text) : undefined)],
  ['utf-8', encodeUtf8],
  ['utf8', encodeUtf8],
]);

const TO_BINARY = {
  params: [TEXT, { name: 'format', type: STRING, optional: true, constant: 'required' }],
  nullable: true,
} as const;

export const toBinary = defineScalar({
  name: 'to_binary',
  doc: 'The bytes that the text stands for in `format`: hex, which is the default, base64 or utf-8.',
  ...TO_BINARY,
  returns({ constants: [, format] }) {
    if (typeof format !== 'string' || BINARY_FORMATS.has(format.toLowerCase())) return BINARY;
    throw typeMismatch('INVALID_ARG_VALUE', `The format of \`to_binary\` must be hex, base64 or utf-8, not '${format}'.`);
  },
  compute: (text: string, format = 'hex') => BINARY_FORMATS.get(format.toLowerCase())!(text) ?? notConvertible(text, format),
  examples: { "string(to_binary('6F6b'))": 'ok' },
});

export const tryToBinary = defineScalar({
  name: 'try_to_binary',
  doc: '`to_binary`, with NULL for text or a format that is not valid.',
  ...TO_BINARY,
  returns: BINARY,
  infallible: true,
  compute: (text: string, format = 'hex') => BINARY_FORMATS.get(format.toLowerCase())?.(text) ?? null,
  examples: { "try_to_binary('xyz')": 'NULL' },
});

export const isValidUtf8 = defineScalar({
  name: 'is_valid_utf8',
  doc: 'Whether the bytes of the string are valid UTF-8.',
  params: [TEXT],
  returns: BOOLEAN,
  infallible: true,
  compute: isValid,
  examples: { "is_valid_utf8(X'C3A9')": 'true', "is_valid_utf8(X'C3')": 'false' },
});

export const makeValidUtf8 = defineScalar({
  name: 'make_valid_utf8',
  doc: 'The string with U+FFFD in place of whatever is not valid UTF-8.',
  params: [TEXT],
  returns: STRING,
  infallible: true,
  compute: repaired,
  examples: { "hex(make_valid_utf8(X'41E282'))": '41EFBFBD' },
});

export const validateUtf8 = defineScalar({
  name: 'validate_utf8',
  doc: 'The string, if it is valid UTF-8. Otherwise an error.',
  params: [TEXT],
  returns: STRING,
  compute(text: string) {
    if (isValid(text)) return text;
    throw new PartitaError('INVALID_UTF8_STRING', `'${repaired(text)}' is not valid UTF-8. Use try_validate_utf8 to get NULL.`);
  },
  examples: { "validate_utf8(X'C3A9')": 'é' },
});

export const tryValidateUtf8 = defineScalar({
  name: 'try_validate_utf8',
  doc: 'The string, if it is valid UTF-8. Otherwise NULL.',
  params: [TEXT],
  returns: STRING,
  nullable: true,
  infallible: true,
  compute: (text: string) => (isValid(text) ? text : null),
  examples: { "try_validate_utf8(X'C3')": 'NULL' },
});
