import { PartitaError } from '../common/errors.js';
import type { Field } from '../columnar/types.js';
import { flatten, invalidArgument, isPlainObject } from './arguments.js';
import { toEngineSchema, type StructType } from './data-types.js';
import { DataFrame, type Row } from './dataframe.js';
import { FormatOptions, type OptionValue, type Options } from './format-options.js';
import type { SparkSession } from './session.js';

type Paths = string | readonly string[];

/** A path may be a file, a folder or a glob. The last argument may be options, with `schema` among them. */
type LoadArguments = readonly Paths[] | readonly [...Paths[], Readonly<Record<string, OptionValue | StructType>>];

/** `spark.read`. Nothing is read, or even listed, until the DataFrame is first analyzed. */
export class DataFrameReader {
  readonly #session: SparkSession;
  readonly #options = new FormatOptions();
  #format: string;
  #schema: readonly Field[] | undefined;

  /** @internal */
  constructor(session: SparkSession) {
    this.#session = session;
    this.#format = session.state.settings['spark.sql.sources.default'];
  }

  format(name: string): this {
    this.#format = name;
    return this;
  }

  /** Saves inferring one. */
  schema(schema: StructType | string): this {
    this.#schema = toEngineSchema(schema, this.#session.state.dialect);
    return this;
  }

  option(key: string, value: OptionValue): this {
    this.#options.set(key, value);
    return this;
  }

  options(options: Options): this {
    this.#options.setAll(options);
    return this;
  }

  load<T = Row>(...args: LoadArguments): DataFrame<T> {
    const last = args.at(-1);
    if (isPlainObject(last)) {
      const { schema, format, ...options } = last as { schema?: StructType | string; format?: string };
      if (schema !== undefined) this.schema(schema);
      if (format !== undefined) this.format(format);
      return this.options(options).load(...(args.slice(0, -1) as Paths[]));
    }
    const { path, ...options } = this.#options.toRecord();
    const paths = flatten(args as readonly Paths[]);
    if (path !== undefined && paths.length > 0)
      throw new PartitaError('INVALID_OPTIONS', "Give a path or the option 'path', not both.");
    if (path === undefined && args.length === 0) throw invalidArgument('Reading needs a path', undefined);
    const source = { format: this.#format, paths: path === undefined ? paths : [path], options, schema: this.#schema };
    return new DataFrame(this.#session, { kind: 'Read', source });
  }

  csv<T = Row>(...args: LoadArguments): DataFrame<T> {
    return this.format('csv').load(...args);
  }
  json<T = Row>(...args: LoadArguments): DataFrame<T> {
    return this.format('json').load(...args);
  }
  parquet<T = Row>(...args: LoadArguments): DataFrame<T> {
    return this.format('parquet').load(...args);
  }
  /** One string column, `value`, with a row for each line. */
  text(...args: LoadArguments): DataFrame<{ value: string }> {
    return this.format('text').load(...args);
  }

  table<T = Row>(name: string): DataFrame<T> {
    if (this.#schema || Object.keys(this.#options.toRecord()).length > 0) {
      throw new PartitaError('INVALID_OPTIONS', 'A table has its own schema and options, so read.table() takes none.');
    }
    return this.#session.table(name);
  }
}
