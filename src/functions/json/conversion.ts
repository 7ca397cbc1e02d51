/** The functions that convert between JSON text and typed values. */
import { PartitaError } from '../../common/errors.js';
import { arrayOf, containsType, STRING, structOf, typeSql, type DataType } from '../../columnar/types.js';
import type { Value } from '../../columnar/value.js';
import { isNested } from '../cast/can-cast.js';
import { defineScalar, type CallInfo, type Compute } from '../definition.js';
import {
  checkFunctionMode,
  exampleArgument,
  malformedArgument,
  OPTIONS_PARAM,
  optionsArgument,
  SCHEMA_PARAM,
  schemaArgument,
} from '../text/constant-arguments.js';
import { corruptPosition } from '../text/text-options.js';
import { JsonLexer, OPEN_BRACE, unlessMalformed } from './lexer.js';
import { jsonOptions } from './options.js';
import { emptyShape, ShapeObserver, typeOfShape } from './shape.js';
import { JsonValueParser } from './value-parser.js';
import { jsonFormatter } from './value-writer.js';

function checkNested(name: string, type: DataType): void {
  if (isNested(type)) return;
  throw new PartitaError(
    'DATATYPE_MISMATCH.INVALID_JSON_SCHEMA',
    `${name} works on a struct, array or map, not ${typeSql(type)}.`,
  );
}

function documentParser(call: CallInfo): Compute {
  const type = schemaArgument(call);
  const options = jsonOptions(optionsArgument(call, 2), call.settings, 'function');
  checkNested(call.name, type);
  if (containsType(type, (inner) => inner.kind === 'map' && inner.key.kind !== 'string')) {
    throw new PartitaError(
      'DATATYPE_MISMATCH.INVALID_JSON_MAP_KEY_TYPE',
      `JSON keys are strings, which ${typeSql(type)} does not allow.`,
    );
  }
  checkFunctionMode(call.name, options);
  const corrupt = type.kind === 'struct' ? corruptPosition(type.fields, options) : -1;
  const lexer = new JsonLexer(options);
  const whole = new JsonValueParser(lexer, type, options, false);
  // A lone object passes for an array of one.
  const lone =
    type.kind === 'array' && type.element.kind === 'struct' ? new JsonValueParser(lexer, type.element, options, false) : whole;
  const read = (): Value | undefined => (lone !== whole && lexer.peek() === OPEN_BRACE ? [lone.read()!] : whole.read());
  return (json: string) => {
    if (/^[ \t\r\n]*$/.test(json)) return null;
    lexer.load(json);
    whole.isPartial = lone.isPartial = false;
    const value = unlessMalformed(read, undefined) ?? null;
    const isBad = value === null || whole.isPartial || lone.isPartial;
    if (isBad && options.mode === 'FAILFAST') throw malformedArgument(call.name, json);
    if (type.kind !== 'struct') return value;
    const row = (value as Value[] | null) ?? type.fields.map(() => null);
    return corrupt < 0 ? row : row.with(corrupt, isBad ? json : null);
  };
}

export const from_json = defineScalar({
  name: 'from_json',
  doc: 'Parses JSON text as the struct, array or map of `schema`. What does not fit is NULL, unless the mode is FAILFAST.',
  params: [{ name: 'json', type: STRING, strict: true }, SCHEMA_PARAM, OPTIONS_PARAM],
  returns(call) {
    documentParser(call);
    return schemaArgument(call);
  },
  nullable: true,
  bind: documentParser,
  examples: {
    'from_json(\'{"jam": "fig", "jars": "many"}\', \'jam STRING, jars INT\')': '{fig, null}',
    "from_json('[4, null]', 'ARRAY<INT>')": '[4, null]',
  },
});

function documentFormatter(call: CallInfo): Compute {
  const options = jsonOptions(optionsArgument(call, 1), call.settings, 'function');
  if (call.argTypes[0].kind !== 'void') checkNested(call.name, call.argTypes[0]);
  return jsonFormatter(call.argTypes[0], options, false);
}

export const to_json = defineScalar({
  name: 'to_json',
  doc: 'A struct, array or map as JSON text. NULL fields of a struct are left out, unless the option ignoreNullFields is false.',
  params: [{ name: 'value', type: 'any' }, OPTIONS_PARAM],
  returns(call) {
    documentFormatter(call);
    return STRING;
  },
  nullable: true,
  bind: documentFormatter,
  examples: {
    "to_json(named_struct('jam', 'fig', 'sizes', array(1.5, NULL), 'note', NULL))": '{"jam":"fig","sizes":[1.5,null]}',
  },
});

function inferDocumentSchema(call: CallInfo): string {
  const options = jsonOptions(optionsArgument(call, 1), call.settings, 'function');
  const json = exampleArgument(call);
  const observer = new ShapeObserver(emptyShape(), options);
  const observe = (): boolean => {
    if (json.trim() !== '') observer.observe(new JsonLexer(options).load(json));
    return true;
  };
  if (!unlessMalformed(observe, false)) throw malformedArgument(call.name, json);
  const { element, fields } = observer.shape;
  const withoutFields = element ? arrayOf(structOf([])) : fields ? structOf([]) : STRING;
  return typeSql(typeOfShape(observer.shape, options) ?? withoutFields);
}

export const schema_of_json = defineScalar({
  name: 'schema_of_json',
  doc: 'The schema that inference gives constant JSON text, in the form that from_json takes.',
  params: [{ name: 'json', type: STRING, strict: true, constant: 'preferred' }, OPTIONS_PARAM],
  returns(call) {
    inferDocumentSchema(call);
    return STRING;
  },
  bind: (call) => () => inferDocumentSchema(call),
  examples: { 'schema_of_json(\'{"sizes": [1, 2.5], "jam": "fig"}\')': 'STRUCT<jam: STRING, sizes: ARRAY<DOUBLE>>' },
});
