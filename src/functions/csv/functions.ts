import { PartitaError } from '../../common/errors.js';
import { field, STRING, structOf, typeSql, type StructType } from '../../columnar/types.js';
import type { Value } from '../../columnar/value.js';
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
import { EvidenceCollector, inferColumns, noEvidence } from './column-evidence.js';
import { fieldParser, fieldText } from './field-parser.js';
import { fieldFormatter, fieldQuoter, nullField } from './field-writer.js';
import { csvOptions } from './options.js';
import { rowSplitter } from './tokenizer.js';

function rowSchema(call: CallInfo): StructType {
  const type = schemaArgument(call);
  if (type.kind === 'struct') return type;
  throw new PartitaError(
    'INVALID_SCHEMA.NON_STRUCT_TYPE',
    `The schema of from_csv must be a list of columns, not ${typeSql(type)}.`,
  );
}

function rowParser(call: CallInfo): Compute {
  const { fields } = rowSchema(call);
  const options = csvOptions(optionsArgument(call, 2), call.settings, 'from_csv');
  checkFunctionMode(call.name, options);
  const corrupt = corruptPosition(fields, options);
  const parsers = fields.filter((_, i) => i !== corrupt).map(({ type }) => fieldParser(type, options));
  const split = rowSplitter(options, parsers.length);
  return (csv: string) => {
    const { fields: texts, width } = split(csv);
    let isBad = width !== parsers.length;
    const row = parsers.map((parse, i): Value => {
      const text = fieldText(texts[i] ?? null, options);
      const value = text === null ? null : parse(text);
      isBad ||= value === undefined;
      return value ?? null;
    });
    if (isBad && options.mode === 'FAILFAST') throw malformedArgument(call.name, csv);
    return corrupt < 0 ? row : row.toSpliced(corrupt, 0, isBad ? csv : null);
  };
}

export const from_csv = defineScalar({
  name: 'from_csv',
  doc: 'Parses one CSV row into a struct of `schema`. A field that does not fit its type is NULL, unless the mode is FAILFAST.',
  params: [{ name: 'csv', type: STRING }, SCHEMA_PARAM, OPTIONS_PARAM],
  returns(call) {
    rowParser(call);
    return rowSchema(call);
  },
  bind: rowParser,
  examples: {
    "from_csv('7,plum', 'jars INT, jam STRING')": '{7, plum}',
    "from_csv('many;fig', 'jars INT, jam STRING', map('sep', ';'))": '{null, fig}',
  },
});

function rowFormatter(call: CallInfo): Compute {
  const options = csvOptions(optionsArgument(call, 1), call.settings, 'to_csv');
  const [type] = call.argTypes;
  if (type.kind !== 'struct') {
    throw new PartitaError('DATATYPE_MISMATCH.UNSUPPORTED_INPUT_TYPE', `to_csv takes a struct, not ${typeSql(type)}.`);
  }
  const formatters = type.fields.map((each) => fieldFormatter(each.type, options, false));
  const quoteField = fieldQuoter(options, '\\');
  const nullText = nullField(options, quoteField);
  // Spark quotes a row that a reader might take for a comment, and gives NULL for one with no text at all.
  const quoteFirst = fieldQuoter({ ...options, comment: options.comment || '#' }, '\\');
  const fieldOf = (value: Value, i: number): string =>
    value === null ? nullText : (i > 0 ? quoteField : quoteFirst)(formatters[i](value));
  return (row: Value[]) => row.map(fieldOf).join(options.sep) || null;
}

export const to_csv = defineScalar({
  name: 'to_csv',
  doc: 'The fields of a struct as one CSV row.',
  params: [{ name: 'struct', type: 'any' }, OPTIONS_PARAM],
  returns(call) {
    rowFormatter(call);
    return STRING;
  },
  nullable: true,
  bind: rowFormatter,
  examples: { "to_csv(named_struct('jars', 7, 'jam', 'plum, red'))": '7,"plum, red"' },
});

function inferRowSchema(call: CallInfo): string {
  const options = csvOptions(optionsArgument(call, 1), call.settings, 'from_csv');
  const collector = new EvidenceCollector(options);
  const columns = rowSplitter(
    options,
    options.maxColumns,
  )(exampleArgument(call)).fields.map((raw) => {
    const column = noEvidence(options);
    const text = fieldText(raw, options);
    if (text) collector.observe(column, text);
    return column;
  });
  return typeSql(structOf(inferColumns(columns, options).map(({ type }, i) => field(`_c${i}`, type))));
}

export const schema_of_csv = defineScalar({
  name: 'schema_of_csv',
  doc: 'The schema that inference gives a constant CSV row, in the form that from_csv takes.',
  params: [{ name: 'csv', type: STRING, strict: true, constant: 'preferred' }, OPTIONS_PARAM],
  returns(call) {
    inferRowSchema(call);
    return STRING;
  },
  bind: (call) => () => inferRowSchema(call),
  examples: { "schema_of_csv('2.5,2024-02-29')": 'STRUCT<_c0: DOUBLE, _c1: DATE>' },
});
