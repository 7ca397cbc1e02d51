/** `spark.read` and `df.write`. */
import { flagOrBit, integer, objectOf, text } from '../../common/argument-kinds.js';
import { action, checkMethods, optional, rest, takes } from '../../common/parameters.js';
import { DataFrameReader } from '../reader.js';
import { DataFrameWriter } from '../writer.js';
import { names, optionValue, structType } from './kinds.js';

const MAX_BUCKETS = 100_000;

const FORMAT_AND_OPTIONS = {
  format: takes({ name: text }),
  option: takes({ key: text, value: optionValue }),
  options: takes({ options: objectOf(optionValue) }),
};

const LOAD = takes({ paths: rest(names) }, { options: { format: text, schema: structType }, otherOptions: optionValue });

checkMethods(DataFrameReader.prototype, 'DataFrameReader', {
  ...FORMAT_AND_OPTIONS,
  schema: takes({ schema: structType }),
  load: LOAD,
  csv: LOAD,
  json: LOAD,
  parquet: LOAD,
  text: LOAD,
  table: takes({ name: text }),
});

/** A write's options may also be the fields of a class's instance, or an AbortController, which has a `signal`. */
function withPlainOptions(args: unknown[]): unknown[] {
  return args.map((arg, position) => {
    if (arg instanceof AbortController) return { signal: arg.signal };
    const hasFields = Object.prototype.toString.call(arg) === '[object Object]' && Object.keys(arg as object).length > 0;
    return position > 0 && hasFields ? { ...(arg as object) } : arg;
  });
}

const SAVE_OPTIONS = {
  options: { format: text, mode: text, partitionBy: names },
  otherOptions: optionValue,
  arrange: withPlainOptions,
};
const SAVE = action({ path: optional(text) }, SAVE_OPTIONS);
const COLUMNS = takes({ columns: rest(names) });

checkMethods(DataFrameWriter.prototype, 'DataFrameWriter', {
  ...FORMAT_AND_OPTIONS,
  mode: takes({ mode: text }),
  partitionBy: COLUMNS,
  bucketBy: takes({ numBuckets: integer(1, MAX_BUCKETS), columns: rest(names) }),
  sortBy: COLUMNS,
  save: SAVE,
  csv: SAVE,
  json: SAVE,
  parquet: SAVE,
  text: SAVE,
  saveAsTable: action({ name: text }, SAVE_OPTIONS),
  insertInto: action({ name: text, overwrite: optional(flagOrBit) }, { arrange: withPlainOptions }),
});
