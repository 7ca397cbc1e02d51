/** The public face of `columnar/types.ts`, with PySpark's class names. */
import { quoteIfNeeded } from '../common/names.js';
import * as engine from '../columnar/types.js';
import { parseDataType, parseSchema } from '../sql/parser.js';
import { invalidArgument, requireInteger } from './arguments.js';

const LONG_NAMES: Readonly<Record<string, string>> = { tinyint: 'byte', smallint: 'short', int: 'integer', bigint: 'long' };

export abstract class DataType {
  /** @internal */
  readonly engineType: engine.DataType;

  /** @internal */
  protected constructor(engineType: engine.DataType) {
    this.engineType = engineType;
  }

  /** The type as DDL in lower case, such as `array<decimal(10,2)>`. */
  simpleString(): string {
    return engine.typeName(this.engineType);
  }

  /** The name that `printSchema` shows, such as `long` or `array`. */
  typeName(): string {
    const { kind } = this.engineType;
    return kind === 'array' || kind === 'map' || kind === 'struct' ? kind : (LONG_NAMES[kind] ?? this.simpleString());
  }

  /** The type in Spark's JSON form, before it is turned into text. */
  jsonValue(): unknown {
    return this.typeName();
  }

  json(): string {
    return JSON.stringify(this.jsonValue());
  }

  /** Names and nullability count. */
  equals(other: DataType): boolean {
    return this.json() === other.json();
  }

  toJSON(): unknown {
    return this.jsonValue();
  }

  toString(): string {
    return this.simpleString();
  }

  /** @internal What console.log shows. */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return `DataType<${this.simpleString()}>`;
  }

  /** Reads one type, such as `array<int>`, or a list of columns, such as `id bigint, name string`. */
  static fromDDL(ddl: string): DataType {
    return toPublicType(parseTypeOrSchema(ddl));
  }
}

export class NullType extends DataType {
  constructor() {
    super(engine.VOID);
  }
}
export class BooleanType extends DataType {
  constructor() {
    super(engine.BOOLEAN);
  }
}
export class ByteType extends DataType {
  constructor() {
    super(engine.TINYINT);
  }
}
export class ShortType extends DataType {
  constructor() {
    super(engine.SMALLINT);
  }
}
export class IntegerType extends DataType {
  constructor() {
    super(engine.INT);
  }
}
export class LongType extends DataType {
  constructor() {
    super(engine.BIGINT);
  }
}
export class FloatType extends DataType {
  constructor() {
    super(engine.FLOAT);
  }
}
export class DoubleType extends DataType {
  constructor() {
    super(engine.DOUBLE);
  }
}
export class StringType extends DataType {
  constructor() {
    super(engine.STRING);
  }
}
export class BinaryType extends DataType {
  constructor() {
    super(engine.BINARY);
  }
}
export class DateType extends DataType {
  constructor() {
    super(engine.DATE);
  }
}
export class TimestampType extends DataType {
  constructor() {
    super(engine.TIMESTAMP);
  }
}
export class TimestampNTZType extends DataType {
  constructor() {
    super(engine.TIMESTAMP_NTZ);
  }
}
export class CalendarIntervalType extends DataType {
  constructor() {
    super(engine.CALENDAR_INTERVAL);
  }
}

export class CharType extends DataType {
  constructor(readonly length: number) {
    super({ kind: 'string', bound: { length: requireInteger(length, 'The length of a CharType', 0), padded: true } });
  }
}

export class VarcharType extends DataType {
  constructor(readonly length: number) {
    super({ kind: 'string', bound: { length: requireInteger(length, 'The length of a VarcharType', 0), padded: false } });
  }
}

export class DecimalType extends DataType {
  constructor(
    readonly precision = 10,
    readonly scale = 0,
  ) {
    super(
      engine.decimal(
        requireInteger(precision, 'The precision of a DecimalType', 1, engine.MAX_PRECISION),
        requireInteger(scale, 'The scale of a DecimalType', 0, precision),
      ),
    );
  }
}

type YearMonthField = 'year' | 'month';
type DayTimeField = 'day' | 'hour' | 'minute' | 'second';

function intervalType(start: string, end: string): engine.DataType {
  return parseDataType(start === end ? `interval ${start}` : `interval ${start} to ${end}`);
}

export class YearMonthIntervalType extends DataType {
  readonly startField: YearMonthField;
  readonly endField: YearMonthField;

  constructor(startField?: YearMonthField, endField = startField) {
    super(intervalType(startField ?? 'year', endField ?? 'month'));
    this.startField = startField ?? 'year';
    this.endField = endField ?? 'month';
  }
}

export class DayTimeIntervalType extends DataType {
  readonly startField: DayTimeField;
  readonly endField: DayTimeField;

  constructor(startField?: DayTimeField, endField = startField) {
    super(intervalType(startField ?? 'day', endField ?? 'second'));
    this.startField = startField ?? 'day';
    this.endField = endField ?? 'second';
  }
}

export class ArrayType extends DataType {
  constructor(
    readonly elementType: DataType,
    readonly containsNull = true,
  ) {
    super(engine.arrayOf(toEngineType(elementType), containsNull));
  }

  override jsonValue(): unknown {
    return { type: 'array', elementType: this.elementType.jsonValue(), containsNull: this.containsNull };
  }
}

export class MapType extends DataType {
  constructor(
    readonly keyType: DataType,
    readonly valueType: DataType,
    readonly valueContainsNull = true,
  ) {
    super(engine.mapOf(toEngineType(keyType), toEngineType(valueType), valueContainsNull));
  }

  override jsonValue(): unknown {
    const { keyType, valueType, valueContainsNull } = this;
    return { type: 'map', keyType: keyType.jsonValue(), valueType: valueType.jsonValue(), valueContainsNull };
  }
}

export class StructField {
  constructor(
    readonly name: string,
    readonly dataType: DataType,
    readonly nullable = true,
    readonly metadata: { readonly comment?: string } = {},
  ) {}

  simpleString(): string {
    return `${this.name}:${this.dataType.simpleString()}`;
  }

  jsonValue(): unknown {
    return { name: this.name, type: this.dataType.jsonValue(), nullable: this.nullable, metadata: this.metadata };
  }
}

export class StructType extends DataType {
  constructor(readonly fields: readonly StructField[] = []) {
    super(
      engine.structOf(
        fields.map(({ name, dataType, nullable, metadata }) => ({
          name,
          type: toEngineType(dataType),
          nullable,
          comment: metadata.comment,
        })),
      ),
    );
  }

  get names(): string[] {
    return this.fieldNames();
  }

  fieldNames(): string[] {
    return this.fields.map((field) => field.name);
  }

  /** A copy with one more field. */
  add(field: StructField): StructType;
  add(name: string, dataType: DataType | string, nullable?: boolean): StructType;
  add(field: StructField | string, dataType?: DataType | string, nullable = true): StructType {
    const added = typeof field === 'string' ? new StructField(field, toPublicType(toEngineType(dataType!)), nullable) : field;
    return new StructType([...this.fields, added]);
  }

  /** The columns in the form that `schema()` and `createDataFrame` read. */
  toDDL(): string {
    return this.fields
      .map(
        ({ name, dataType, nullable }) =>
          `${quoteIfNeeded(name)} ${engine.typeSql(dataType.engineType)}${nullable ? '' : ' NOT NULL'}`,
      )
      .join(',');
  }

  /** What `printSchema` prints, down to `maxDepth` levels. */
  treeString(maxDepth = Infinity): string {
    return ['root', ...treeLines(this, ' |', maxDepth > 0 ? maxDepth : Infinity), ''].join('\n');
  }

  override jsonValue(): unknown {
    return { type: 'struct', fields: this.fields.map((field) => field.jsonValue()) };
  }

  static override fromDDL(ddl: string): StructType {
    return toPublicSchema(parseSchema(ddl));
  }
}

function treeLines(parent: DataType, prefix: string, depth: number): string[] {
  if (depth === 0) return [];
  const branch = (name: string, type: DataType, note = ''): string[] => [
    `${prefix}-- ${name}: ${type.typeName()}${note}`,
    ...treeLines(type, `${prefix}    |`, depth - 1),
  ];
  if (parent instanceof ArrayType) return branch('element', parent.elementType, ` (containsNull = ${parent.containsNull})`);
  if (parent instanceof MapType) {
    return [
      ...branch('key', parent.keyType),
      ...branch('value', parent.valueType, ` (valueContainsNull = ${parent.valueContainsNull})`),
    ];
  }
  if (!(parent instanceof StructType)) return [];
  return parent.fields.flatMap((field) => branch(field.name, field.dataType, ` (nullable = ${field.nullable})`));
}

const SIMPLE_CLASSES: Readonly<Record<engine.SimpleType['kind'], new () => DataType>> = {
  void: NullType,
  boolean: BooleanType,
  tinyint: ByteType,
  smallint: ShortType,
  int: IntegerType,
  bigint: LongType,
  float: FloatType,
  double: DoubleType,
  binary: BinaryType,
  date: DateType,
  timestamp: TimestampType,
  timestamp_ntz: TimestampNTZType,
  calendar_interval: CalendarIntervalType,
};

/** @internal */
export function toPublicType(type: engine.DataType): DataType {
  switch (type.kind) {
    case 'string':
      return type.bound ? new (type.bound.padded ? CharType : VarcharType)(type.bound.length) : new StringType();
    case 'decimal':
      return new DecimalType(type.precision, type.scale);
    case 'year_month_interval':
      return new YearMonthIntervalType(type.start, type.end);
    case 'day_time_interval':
      return new DayTimeIntervalType(type.start, type.end);
    case 'array':
      return new ArrayType(toPublicType(type.element), type.containsNull);
    case 'map':
      return new MapType(toPublicType(type.key), toPublicType(type.value), type.valueContainsNull);
    case 'struct':
      return toPublicSchema(type.fields);
    default:
      return new SIMPLE_CLASSES[type.kind]();
  }
}

/** @internal */
export function toPublicSchema(fields: readonly engine.Field[]): StructType {
  return new StructType(
    fields.map(
      ({ name, type, nullable, comment }) =>
        new StructField(name, toPublicType(type), nullable, comment === undefined ? {} : { comment }),
    ),
  );
}

/** @internal */
export function toEngineType(type: DataType | string): engine.DataType {
  if (type instanceof DataType) return type.engineType;
  if (typeof type === 'string') return parseDataType(type);
  throw invalidArgument("A type must be text such as 'int', or an instance such as new IntegerType()", type);
}

/** @internal */
export function toEngineSchema(schema: StructType | string): readonly engine.Field[] {
  if (typeof schema === 'string') return parseSchema(schema);
  if (schema instanceof StructType) return (schema.engineType as engine.StructType).fields;
  throw invalidArgument("A schema must be text such as 'id int, name string', or a StructType", schema);
}

/** @internal */
export function parseTypeOrSchema(ddl: string): engine.DataType {
  try {
    return parseDataType(ddl);
  } catch {
    return engine.structOf(parseSchema(ddl));
  }
}
