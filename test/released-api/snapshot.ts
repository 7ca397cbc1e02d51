// A program that uses the whole public API of partita 0.1.0. It must go on compiling.
// scripts/api-snapshot.mjs writes it at a release. Do not edit it.
import * as api from 'partita';
import type { Accumulator } from 'partita';
import type { AccumulatorParam } from 'partita';
import type { ActionOptions } from 'partita';
import type { Advice } from 'partita';
import type { AdviceKind } from 'partita';
import type { ArrayType } from 'partita';
import type { BinaryType } from 'partita';
import type { BooleanType } from 'partita';
import type { Broadcast } from 'partita';
import type { ByteType } from 'partita';
import type { CalendarIntervalType } from 'partita';
import type { Catalog } from 'partita';
import type { CatalogMetadata } from 'partita';
import type { CharType } from 'partita';
import type { CollectOptions } from 'partita';
import type { Column } from 'partita';
import type { ColumnMetadata } from 'partita';
import type { ColumnName } from 'partita';
import type { ColumnOrLiteral } from 'partita';
import type { ColumnOrName } from 'partita';
import type { CreateTableOptions } from 'partita';
import type { DataFrame } from 'partita';
import type { DataFrameNaFunctions } from 'partita';
import type { DataFrameReader } from 'partita';
import type { DataFrameStatFunctions } from 'partita';
import type { DataFrameWriter } from 'partita';
import type { DataType } from 'partita';
import type { DatabaseMetadata } from 'partita';
import type { DateType } from 'partita';
import type { DayTimeIntervalType } from 'partita';
import type { DecimalType } from 'partita';
import type { DoubleType } from 'partita';
import type { ExplainMode } from 'partita';
import type { FloatType } from 'partita';
import type { FunctionMetadata } from 'partita';
import type { GroupedData } from 'partita';
import type { HashPartitioner } from 'partita';
import type { IntegerType } from 'partita';
import type { JobEndEvent } from 'partita';
import type { JobStartEvent } from 'partita';
import type { JoinType } from 'partita';
import type { Literal } from 'partita';
import type { LongType } from 'partita';
import type { MapType } from 'partita';
import type { NullType } from 'partita';
import type { PairRDD } from 'partita';
import type { PartitaError } from 'partita';
import type { Partitioner } from 'partita';
import type { PlanNode } from 'partita';
import type { RDD } from 'partita';
import type { RangePartitioner } from 'partita';
import type { RecordBatch } from 'apache-arrow';
import type { Row } from 'partita';
import type { RuntimeConfig } from 'partita';
import type { SaveMode } from 'partita';
import type { ShortType } from 'partita';
import type { ShowOptions } from 'partita';
import type { SparkContext } from 'partita';
import type { SparkEvent } from 'partita';
import type { SparkListener } from 'partita';
import type { SparkSession } from 'partita';
import type { SparkSessionBuilder } from 'partita';
import type { StageEndEvent } from 'partita';
import type { StageStartEvent } from 'partita';
import type { Stats } from 'partita';
import type { StorageLevel } from 'partita';
import type { StringType } from 'partita';
import type { StructField } from 'partita';
import type { StructType } from 'partita';
import type { Table } from 'apache-arrow';
import type { TableMetadata } from 'partita';
import type { TaskEndEvent } from 'partita';
import type { TaskStartEvent } from 'partita';
import type { TimestampNTZType } from 'partita';
import type { TimestampType } from 'partita';
import type { UDFRegistration } from 'partita';
import type { UserDefinedFunction } from 'partita';
import type { VarcharType } from 'partita';
import type { WindowSpec } from 'partita';
import type { WorkMetrics } from 'partita';
import type { YearMonthIntervalType } from 'partita';
interface ApplicationStartEvent extends Event<'applicationStart'> { readonly name: string; readonly threads: number; readonly memoryLimitBytes: number; readonly settings: Readonly<Record<string, string>>; readonly givenKeys: readonly string[]; }
interface CacheSummary { readonly name: string; readonly level: string; readonly partitions: number; readonly memoryBytes: number; readonly diskBytes: number; }
interface CacheUpdateEvent extends Event<'cacheUpdate'> { readonly caches: readonly CacheSummary[]; }
interface DropOptions<T = Row> { readonly how?: 'any' | 'all'; readonly thresh?: number; readonly subset?: Subset<T>; }
interface Event<Type extends string> { readonly type: Type; readonly time: number; }
interface JobPlanEvent extends Event<'jobPlan'> { readonly jobId: number; readonly plan: PlanNode; }
interface KeySource { }
interface SampleOptions { readonly fraction: number; readonly withReplacement?: boolean; readonly seed?: number; }
interface SaveOptions extends ActionOptions { readonly format?: string; readonly mode?: SaveMode; readonly partitionBy?: string | readonly string[]; readonly [option: string]: OptionValue | AbortSignal | readonly string[]; }
interface SortOptions { readonly ascending?: boolean | readonly boolean[]; }
interface Span { readonly text: string; readonly start: number; readonly end: number; }
interface TaskEvent<Type extends string> extends Event<Type> { readonly jobId: number; readonly stageId: number; readonly taskId: number; readonly partition: number; readonly worker: number; }
type Aggregates = readonly (Column | readonly Column[] | Readonly<Record<string, string>>)[];
type AnyRDD = RDD<any>;
type ApplicationEndEvent = Event<'applicationEnd'>;
type AsArrays = CollectOptions & { readonly rowMode: 'array'; };
type ColumnCallback = (first: Column, second: Column, third: Column) => ColumnOrLiteral;
type ColumnNames<T = unknown> = readonly (ColumnName<T> | readonly ColumnName<T>[])[];
type Columns<T = unknown> = readonly (ColumnOrName<T> | readonly ColumnOrName<T>[])[];
type Condition = MainCondition | `${MainCondition}.${string}`;
type DayTimeField = 'day' | 'hour' | 'minute' | 'second';
type EndStatus = 'succeeded' | 'failed' | 'cancelled';
type FunctionArgument = ColumnOrLiteral | DataType;
type LoadArguments = readonly Paths[] | readonly [ ...Paths[], Readonly<Record<string, OptionValue | StructType>> ];
type MainCondition = 'AGGREGATE_FUNCTION_WITH_NONDETERMINISTIC_EXPRESSION' | 'ALL_PARTITION_COLUMNS_NOT_ALLOWED' | 'AMBIGUOUS_COLUMN_REFERENCE' | 'AMBIGUOUS_LATERAL_COLUMN_ALIAS' | 'AMBIGUOUS_REFERENCE' | 'AMBIGUOUS_REFERENCE_TO_FIELDS' | 'ARITHMETIC_OVERFLOW' | 'ASSIGNMENT_ARITY_MISMATCH' | 'BINARY_ARITHMETIC_OVERFLOW' | 'CANNOT_DECODE_URL' | 'CANNOT_MERGE_INCOMPATIBLE_DATA_TYPE' | 'CANNOT_MODIFY_STATIC_CONFIG' | 'CANNOT_MERGE_SCHEMAS' | 'CANNOT_PARSE_INTERVAL' | 'CANNOT_PARSE_TIMESTAMP' | 'CANNOT_RESOLVE_DATAFRAME_COLUMN' | 'CANNOT_RESOLVE_STAR_EXPAND' | 'CAST_INVALID_INPUT' | 'CAST_OVERFLOW' | 'CAST_OVERFLOW_IN_TABLE_INSERT' | 'CATALOG_NOT_FOUND' | 'CLOSURE_CANNOT_TRAVEL' | 'CLOSURE_CHANGED_CAPTURE' | 'CODEC_NOT_AVAILABLE' | 'COLLECTION_SIZE_LIMIT_EXCEEDED' | 'CHECKPOINT_RDD_BLOCK_ID_NOT_FOUND' | 'COLUMN_ALREADY_EXISTS' | 'COLUMN_NOT_DEFINED_IN_TABLE' | 'COMPARATOR_RETURNS_NULL' | 'CONFLICTING_DIRECTORY_STRUCTURES' | 'CONFLICTING_PARTITION_COLUMN_NAMES' | 'CONNECT' | 'CONVERSION_INVALID_INPUT' | 'CREATE_VIEW_COLUMN_ARITY_MISMATCH' | 'DATATYPE_MISMATCH' | 'DATATYPE_MISSING_SIZE' | 'DATA_SOURCE_NOT_FOUND' | 'DATETIME_FIELD_OUT_OF_BOUNDS' | 'DATETIME_OVERFLOW' | 'DECIMAL_PRECISION_EXCEEDS_MAX_PRECISION' | 'DISTINCT_WINDOW_FUNCTION_UNSUPPORTED' | 'DIVIDE_BY_ZERO' | 'DUPLICATED_CTE_NAMES' | 'DUPLICATED_MAP_KEY' | 'DUPLICATE_CLAUSES' | 'DUPLICATE_KEY' | 'DUPLICATE_ROUTINE_PARAMETER_ASSIGNMENT' | 'EMPTY_SCHEMA_NOT_SUPPORTED_FOR_DATASOURCE' | 'EXCEED_LIMIT_LENGTH' | 'EXCEPT_NESTED_COLUMN_INVALID_TYPE' | 'EXCEPT_OVERLAPPING_COLUMNS' | 'EXPRESSION_TYPE_IS_NOT_ORDERABLE' | 'EXPECT_PERMANENT_VIEW_NOT_TEMP' | 'EXPECT_TABLE_NOT_VIEW' | 'EXPECT_VIEW_NOT_TABLE' | 'FAILED_EXECUTE_UDF' | 'FAILED_FUNCTION_CALL' | 'FAILED_READ_FILE' | 'FAILED_RENAME_PATH' | 'FAILED_TO_PARSE_TOO_COMPLEX' | 'FIELD_NOT_FOUND' | 'GROUPING_COLUMN_MISMATCH' | 'GROUPING_ID_COLUMN_MISMATCH' | 'GROUPING_SIZE_LIMIT_EXCEEDED' | 'GROUP_BY_AGGREGATE' | 'GROUP_BY_POS_AGGREGATE' | 'GROUP_BY_POS_OUT_OF_RANGE' | 'ILLEGAL_DAY_OF_WEEK' | 'INCOMPARABLE_PIVOT_COLUMN' | 'INCOMPATIBLE_COLUMN_TYPE' | 'INCOMPATIBLE_DATA_FOR_TABLE' | 'INCOMPATIBLE_JOIN_TYPES' | 'INCOMPATIBLE_VIEW_SCHEMA_CHANGE' | 'INCOMPLETE_TYPE_DEFINITION' | 'INCONSISTENT_BEHAVIOR_CROSS_VERSION' | 'INSERT_COLUMN_ARITY_MISMATCH' | 'INTERNAL_ERROR' | 'INTERVAL_ARITHMETIC_OVERFLOW' | 'INTERVAL_DIVIDED_BY_ZERO' | 'INVALID_AGGREGATE_FILTER' | 'INVALID_ARRAY_INDEX' | 'INVALID_ARRAY_INDEX_IN_ELEMENT_AT' | 'INVALID_ATTRIBUTE_NAME_SYNTAX' | 'INVALID_BITMAP_POSITION' | 'INVALID_BUCKET_COLUMN_DATA_TYPE' | 'INVALID_BUCKET_FILE' | 'INVALID_BUCKET_COUNT' | 'INVALID_COLUMN_OR_FIELD_DATA_TYPE' | 'INVALID_CONF_VALUE' | 'INVALID_CORRUPT_RECORD_TYPE' | 'INVALID_DATETIME_PATTERN' | 'INVALID_DELIMITER_VALUE' | 'INVALID_EMPTY_LOCATION' | 'INVALID_ESCAPE_CHAR' | 'INVALID_ESC' | 'INVALID_EXTERNAL_TYPE' | 'INVALID_EXTRACT_BASE_FIELD_TYPE' | 'INVALID_EXTRACT_FIELD' | 'INVALID_EXTRACT_FIELD_TYPE' | 'INVALID_FORMAT' | 'INVALID_FRACTION_OF_SECOND' | 'INVALID_HANDLE' | 'INVALID_IDENTIFIER' | 'INVALID_INDEX_OF_ZERO' | 'INVALID_INLINE_TABLE' | 'INVALID_INTERVAL_FORMAT' | 'INVALID_INTERVAL_WITH_MICROSECONDS_ADDITION' | 'INVALID_JSON_SCHEMA_MAP_TYPE' | 'INVALID_LAMBDA_FUNCTION_CALL' | 'INVALID_LATERAL_JOIN_TYPE' | 'INVALID_LIMIT_LIKE_EXPRESSION' | 'INVALID_LOG_VERSION' | 'INVALID_NON_DETERMINISTIC_EXPRESSIONS' | 'INVALID_NUMERIC_LITERAL_RANGE' | 'INVALID_OPTIONS' | 'INVALID_PARAMETER_VALUE' | 'INVALID_PARTITION_COLUMN_DATA_TYPE' | 'INVALID_PARTITION_OPERATION' | 'INVALID_PARTITION_VALUE' | 'INVALID_QUERY_MIXED_QUERY_PARAMETERS' | 'INVALID_RECURSIVE_CTE' | 'INVALID_RECURSIVE_REFERENCE' | 'INVALID_REGEXP_REPLACE' | 'INVALID_SAVE_MODE' | 'INVALID_SCHEMA' | 'INVALID_SCHEMA_OR_RELATION_NAME' | 'INVALID_SET_SYNTAX' | 'INVALID_SQL_SYNTAX' | 'INVALID_SUBQUERY_EXPRESSION' | 'INVALID_TEMP_OBJ_REFERENCE' | 'INVALID_TIMEZONE' | 'INVALID_TYPED_LITERAL' | 'INVALID_URL' | 'INVALID_USAGE_OF_STAR_OR_REGEX' | 'INVALID_UTF8_STRING' | 'INVALID_WHERE_CONDITION' | 'INVALID_WINDOW_SPEC_FOR_AGGREGATION_FUNC' | 'INVALID_WITHIN_GROUP_EXPRESSION' | 'JOIN_CONDITION_IS_NOT_BOOLEAN_TYPE' | 'LOCATION_ALREADY_EXISTS' | 'MALFORMED_CHARACTER_CODING' | 'MALFORMED_LOG_FILE' | 'MALFORMED_RECORD_IN_PARSING' | 'MISSING_AGGREGATION' | 'MISSING_ATTRIBUTES' | 'MISSING_GROUP_BY' | 'MISSING_WINDOW_SPECIFICATION' | 'MULTI_ALIAS_WITHOUT_GENERATOR' | 'NAMED_PARAMETERS_NOT_SUPPORTED' | 'NEGATIVE_VALUES_IN_FREQUENCY_EXPRESSION' | 'NESTED_AGGREGATE_FUNCTION' | 'NON_FOLDABLE_ARGUMENT' | 'NON_LITERAL_PIVOT_VALUES' | 'NON_PARTITION_COLUMN' | 'NOT_ALLOWED_IN_FROM' | 'NOT_NULL_ASSERT_VIOLATION' | 'NULLABLE_COLUMN_OR_FIELD' | 'NULL_MAP_KEY' | 'NUMERIC_OUT_OF_SUPPORTED_RANGE' | 'NUMERIC_VALUE_OUT_OF_RANGE' | 'NUM_COLUMNS_MISMATCH' | 'NUM_TABLE_VALUE_ALIASES_MISMATCH' | 'OPERATION_CANCELED' | 'ORDER_BY_POS_OUT_OF_RANGE' | 'PARQUET_TYPE_ILLEGAL' | 'PARQUET_TYPE_NOT_SUPPORTED' | 'PARSE_EMPTY_STATEMENT' | 'PARSE_MODE_UNSUPPORTED' | 'PARSE_SYNTAX_ERROR' | 'PATH_ALREADY_EXISTS' | 'PATH_NOT_ALLOWED' | 'PATH_NOT_FOUND' | 'PIVOT_VALUE_DATA_TYPE_MISMATCH' | 'RECURSION_LEVEL_LIMIT_EXCEEDED' | 'RECURSION_ROW_LIMIT_EXCEEDED' | 'RECURSIVE_VIEW' | 'REMAINDER_BY_ZERO' | 'REPEATED_CLAUSE' | 'REQUIRED_PARAMETER_NOT_FOUND' | 'REQUIRES_SINGLE_PART_NAMESPACE' | 'SCALAR_SUBQUERY_IS_IN_GROUP_BY_OR_AGGREGATE_FUNCTION' | 'SCALAR_SUBQUERY_TOO_MANY_ROWS' | 'SCHEMA_ALREADY_EXISTS' | 'SCHEMA_NOT_EMPTY' | 'SCHEMA_NOT_FOUND' | 'SECOND_FUNCTION_ARGUMENT_NOT_INTEGER' | 'SORT_BY_WITHOUT_BUCKETING' | 'SPECIFY_PARTITION_IS_NOT_ALLOWED' | 'SQL_CONF_NOT_FOUND' | 'STAR_GROUP_BY_POS' | 'STATIC_PARTITION_COLUMN_IN_INSERT_COLUMN_LIST' | 'SYNTAX_DISCONTINUED' | 'TABLE_OR_VIEW_ALREADY_EXISTS' | 'TABLE_OR_VIEW_NOT_FOUND' | 'TASK_FAILED' | 'TASK_WRITE_FAILED' | 'TEMP_TABLE_OR_VIEW_ALREADY_EXISTS' | 'TEMP_VIEW_NAME_TOO_MANY_NAME_PARTS' | 'TRAILING_COMMA_IN_SELECT' | 'TRANSPOSE_EXCEED_ROW_LIMIT' | 'TRANSPOSE_INVALID_INDEX_COLUMN' | 'TRANSPOSE_NO_LEAST_COMMON_TYPE' | 'UDTF_ALIAS_NUMBER_MISMATCH' | 'UNABLE_TO_ACQUIRE_MEMORY' | 'UNABLE_TO_INFER_SCHEMA' | 'UNBOUND_SQL_PARAMETER' | 'UNCLOSED_BRACKETED_COMMENT' | 'UNEXPECTED_INPUT_TYPE' | 'UNEXPECTED_POSITIONAL_ARGUMENT' | 'UNION_NOT_SUPPORTED_IN_RECURSIVE_CTE' | 'UNPIVOT_REQUIRES_VALUE_COLUMNS' | 'UNPIVOT_VALUE_DATA_TYPE_MISMATCH' | 'UNPIVOT_VALUE_SIZE_MISMATCH' | 'UNRECOGNIZED_PARAMETER_NAME' | 'UNRECOGNIZED_STATISTIC' | 'UNRESOLVABLE_TABLE_VALUED_FUNCTION' | 'UNRESOLVED_ALL_IN_GROUP_BY' | 'UNRESOLVED_COLUMN' | 'UNRESOLVED_ROUTINE' | 'UNRESOLVED_USING_COLUMN_FOR_JOIN' | 'UNSUPPORTED_ARROWTYPE' | 'UNSUPPORTED_CALL' | 'UNSUPPORTED_CHAR_OR_VARCHAR_AS_STRING' | 'UNSUPPORTED_CONNECT_FEATURE' | 'UNSUPPORTED_DATATYPE' | 'UNSUPPORTED_DATA_TYPE_FOR_DATASOURCE' | 'UNSUPPORTED_EXPR_FOR_OPERATOR' | 'UNSUPPORTED_EXPR_FOR_WINDOW' | 'UNSUPPORTED_FEATURE' | 'UNSUPPORTED_GENERATOR' | 'UNSUPPORTED_GROUPING_EXPRESSION' | 'UNSUPPORTED_JOIN_TYPE' | 'UNSUPPORTED_OVERWRITE' | 'UNSUPPORTED_SUBQUERY_EXPRESSION_CATEGORY' | 'UNSUPPORTED_TYPED_LITERAL' | 'USER_RAISED_EXCEPTION' | 'WINDOW_FUNCTION_AND_FRAME_MISMATCH' | 'WINDOW_FUNCTION_WITHOUT_OVER_CLAUSE' | 'WRONG_COMMAND_FOR_OBJECT_TYPE' | 'WRONG_NUM_ARGS';
type OptionValue = string | number | boolean | bigint | null | undefined;
type Options = Readonly<Record<string, OptionValue>>;
type Pairs<K, V> = RDDActions<[ K, V ]>;
type Paths = string | readonly string[];
type Placement = Partitioner | number | undefined;
type RDDActions<T> = api.RDD<T>;
type Scalar = number | bigint | string | boolean;
type ScalarFunction = (...args: any[]) => unknown;
type SchemaArgument = string | DataType | readonly string[] | undefined;
type SortArguments<T> = Columns<T> | readonly [ ...Columns<T>, SortOptions ];
type Subset<T> = ColumnName<T> | readonly ColumnName<T>[];
type YearMonthField = 'year' | 'month';
type Yielded<U> = Iterable<U> | AsyncIterable<U> | Promise<Iterable<U> | AsyncIterable<U>>;
declare const ANY: any;

// Accumulator
<T>(it: Accumulator<T>): number => it.id;
<T>(it: Accumulator<T>): T => it.value;
<T>(it: Accumulator<T>, value: T) => (it.value = value);
<T>(it: Accumulator<T>, added: T): Array<void> => [it.add(added)];

// ArrayType
(it: ArrayType): DataType => it;
(it: ArrayType): DataType => it.elementType;
(it: ArrayType): boolean => it.containsNull;
(it: ArrayType): Array<unknown> => [it.jsonValue()];
(it: unknown) => it instanceof api.ArrayType;
(elementType: DataType, containsNull?: boolean | undefined): Array<ArrayType> => [new api.ArrayType(elementType), new api.ArrayType(elementType, containsNull)];

// BinaryType
(it: BinaryType): DataType => it;
(it: unknown) => it instanceof api.BinaryType;
(): Array<BinaryType> => [new api.BinaryType()];

// BooleanType
(it: BooleanType): DataType => it;
(it: unknown) => it instanceof api.BooleanType;
(): Array<BooleanType> => [new api.BooleanType()];

// Broadcast
<T>(it: Broadcast<T>): number => it.id;
<T>(it: Broadcast<T>): T => it.value;
<T>(it: Broadcast<T>): Array<void> => [it.unpersist()];
<T>(it: Broadcast<T>): Array<void> => [it.destroy()];

// ByteType
(it: ByteType): DataType => it;
(it: unknown) => it instanceof api.ByteType;
(): Array<ByteType> => [new api.ByteType()];

// CalendarIntervalType
(it: CalendarIntervalType): DataType => it;
(it: unknown) => it instanceof api.CalendarIntervalType;
(): Array<CalendarIntervalType> => [new api.CalendarIntervalType()];

// Catalog
(it: Catalog): Array<string> => [it.currentCatalog()];
(it: Catalog, name: string): Array<void | Promise<void>> => [it.setCurrentCatalog(name)];
(it: Catalog, pattern?: string | undefined): Array<Promise<CatalogMetadata[]>> => [it.listCatalogs(), it.listCatalogs(pattern)];
(it: Catalog): Array<string> => [it.currentDatabase()];
(it: Catalog, name: string): Array<Promise<void>> => [it.setCurrentDatabase(name)];
(it: Catalog, pattern?: string | undefined): Array<Promise<DatabaseMetadata[]>> => [it.listDatabases(), it.listDatabases(pattern)];
(it: Catalog, name: string): Array<Promise<DatabaseMetadata>> => [it.getDatabase(name)];
(it: Catalog, name: string): Array<Promise<boolean>> => [it.databaseExists(name)];
(it: Catalog, database?: string | undefined, pattern?: string | undefined): Array<Promise<TableMetadata[]>> => [it.listTables(), it.listTables(database, pattern)];
(it: Catalog, name: string): Array<Promise<TableMetadata>> => [it.getTable(name)];
(it: Catalog, name: string, database?: string | undefined): Array<Promise<boolean>> => [it.tableExists(name), it.tableExists(name, database)];
(it: Catalog, table: string, database?: string | undefined): Array<Promise<ColumnMetadata[]>> => [it.listColumns(table), it.listColumns(table, database)];
(it: Catalog, database?: string | undefined, pattern?: string | undefined): Array<Promise<FunctionMetadata[]>> => [it.listFunctions(), it.listFunctions(database, pattern)];
(it: Catalog, name: string): Array<Promise<FunctionMetadata>> => [it.getFunction(name)];
(it: Catalog, name: string): Array<Promise<boolean>> => [it.functionExists(name)];
<T>(it: Catalog, name: string, pathOrOptions: string | CreateTableOptions): Array<Promise<DataFrame<T>>> => [it.createTable<T>(name, pathOrOptions)];
<T>(it: Catalog, name: string) => it.createTable<T>(name, { path: ANY, source: ANY, schema: ANY, description: ANY, options: ANY });
(it: Catalog, name: string): Array<boolean> => [it.dropTempView(name)];
(it: Catalog, name: string): Array<boolean> => [it.dropGlobalTempView(name)];
(it: Catalog, name: string, level?: string | StorageLevel | undefined): Array<Promise<void>> => [it.cacheTable(name), it.cacheTable(name, level)];
(it: Catalog, name: string): Array<Promise<void>> => [it.uncacheTable(name)];
(it: Catalog, name: string): Array<Promise<boolean>> => [it.isCached(name)];
(it: Catalog): Array<void> => [it.clearCache()];
(it: Catalog, name: string): Array<Promise<void>> => [it.refreshTable(name)];
(it: Catalog, path: string): Array<Promise<void>> => [it.refreshByPath(path)];
(it: Catalog, name: string): Array<Promise<void>> => [it.recoverPartitions(name)];

// CharType
(it: CharType): DataType => it;
(it: CharType): number => it.length;
(it: unknown) => it instanceof api.CharType;
(length: number): Array<CharType> => [new api.CharType(length)];

// Column
(it: Column, other: ColumnOrLiteral): Array<Column> => [it.eq(other)];
(it: Column, other: ColumnOrLiteral): Array<Column> => [it.neq(other)];
(it: Column, other: ColumnOrLiteral): Array<Column> => [it.lt(other)];
(it: Column, other: ColumnOrLiteral): Array<Column> => [it.lte(other)];
(it: Column, other: ColumnOrLiteral): Array<Column> => [it.gt(other)];
(it: Column, other: ColumnOrLiteral): Array<Column> => [it.gte(other)];
(it: Column, other: ColumnOrLiteral): Array<Column> => [it.eqNullSafe(other)];
(it: Column, lower: ColumnOrLiteral, upper: ColumnOrLiteral): Array<Column> => [it.between(lower, upper)];
(it: Column, other: ColumnOrLiteral): Array<Column> => [it.plus(other)];
(it: Column, other: ColumnOrLiteral): Array<Column> => [it.minus(other)];
(it: Column, other: ColumnOrLiteral): Array<Column> => [it.times(other)];
(it: Column, other: ColumnOrLiteral): Array<Column> => [it.div(other)];
(it: Column, other: ColumnOrLiteral): Array<Column> => [it.mod(other)];
(it: Column): Array<Column> => [it.negate()];
(it: Column, other: ColumnOrLiteral): Array<Column> => [it.bitwiseAND(other)];
(it: Column, other: ColumnOrLiteral): Array<Column> => [it.bitwiseOR(other)];
(it: Column, other: ColumnOrLiteral): Array<Column> => [it.bitwiseXOR(other)];
(it: Column, other: ColumnOrLiteral): Array<Column> => [it.equalTo(other)];
(it: Column, other: ColumnOrLiteral): Array<Column> => [it.notEqual(other)];
(it: Column, other: ColumnOrLiteral): Array<Column> => [it.leq(other)];
(it: Column, other: ColumnOrLiteral): Array<Column> => [it.geq(other)];
(it: Column, other: ColumnOrLiteral): Array<Column> => [it.multiply(other)];
(it: Column, other: ColumnOrLiteral): Array<Column> => [it.divide(other)];
(it: Column, other: ColumnOrLiteral): Array<Column> => [it.and(other)];
(it: Column, other: ColumnOrLiteral): Array<Column> => [it.or(other)];
(it: Column): Array<Column> => [it.not()];
(it: Column): Array<Column> => [it.isNull()];
(it: Column): Array<Column> => [it.isNotNull()];
(it: Column): Array<Column> => [it.isNaN()];
<T>(it: Column, subquery: DataFrame<T>): Array<Column> => [it.isin<T>(subquery)];
(it: Column, values: ReadonlySet<ColumnOrLiteral>): Array<Column> => [it.isin(values)];
(it: Column, ...values: ColumnOrLiteral[]): Array<Column> => [it.isin(), it.isin(...values)];
(it: Column, pattern: string | Column): Array<Column> => [it.like(pattern)];
(it: Column, pattern: string | Column): Array<Column> => [it.ilike(pattern)];
(it: Column, pattern: string | Column): Array<Column> => [it.rlike(pattern)];
(it: Column, other: ColumnOrLiteral): Array<Column> => [it.contains(other)];
(it: Column, prefix: ColumnOrLiteral): Array<Column> => [it.startsWith(prefix)];
(it: Column, suffix: ColumnOrLiteral): Array<Column> => [it.endsWith(suffix)];
(it: Column, prefix: ColumnOrLiteral): Array<Column> => [it.startswith(prefix)];
(it: Column, suffix: ColumnOrLiteral): Array<Column> => [it.endswith(suffix)];
(it: Column, start: number | Column, length: number | Column): Array<Column> => [it.substr(start, length)];
(it: Column, key: ColumnOrLiteral): Array<Column> => [it.getItem(key)];
(it: Column, name: string): Array<Column> => [it.getField(name)];
(it: Column, name: string, value: ColumnOrLiteral): Array<Column> => [it.withField(name, value)];
(it: Column, ...names: string[]): Array<Column> => [it.dropFields(), it.dropFields(...names)];
(it: Column, name: string | readonly string[], ...moreNames: string[]): Array<Column> => [it.alias(name), it.alias(name, ...moreNames)];
(it: Column, name: string | readonly string[], ...moreNames: string[]): Array<Column> => [it.as(name), it.as(name, ...moreNames)];
(it: Column, name: string | readonly string[], ...moreNames: string[]): Array<Column> => [it.name(name), it.name(name, ...moreNames)];
(it: Column, type: string | DataType): Array<Column> => [it.cast(type)];
(it: Column, type: string | DataType): Array<Column> => [it.astype(type)];
(it: Column, type: string | DataType): Array<Column> => [it.try_cast(type)];
(it: Column): Array<Column> => [it.asc()];
(it: Column): Array<Column> => [it.asc_nulls_first()];
(it: Column): Array<Column> => [it.asc_nulls_last()];
(it: Column): Array<Column> => [it.desc()];
(it: Column): Array<Column> => [it.desc_nulls_first()];
(it: Column): Array<Column> => [it.desc_nulls_last()];
(it: Column, condition: Column, value: ColumnOrLiteral): Array<Column> => [it.when(condition, value)];
(it: Column, value: ColumnOrLiteral): Array<Column> => [it.otherwise(value)];
(it: Column, window?: WindowSpec | undefined): Array<Column> => [it.over(), it.over(window)];
(it: Column): Array<Column> => [it.outer()];
(it: Column, change: (column: Column) => Column): Array<Column> => [it.transform(change)];
(it: Column): Array<string> => [it.toString()];
(it: Column, hint: string): Array<string> => [it[Symbol.toPrimitive](hint)];
(it: unknown) => it instanceof api.Column;

// DataFrame
<T>(it: DataFrame<T>): RDD<T> => it.rdd;
<T>(it: DataFrame<T>): DataFrameWriter<T> => it.write;
<T>(it: DataFrame<T>): DataFrameNaFunctions<T> => it.na;
<T>(it: DataFrame<T>): DataFrameStatFunctions<T> => it.stat;
<T>(it: DataFrame<T>, name: ColumnName<T>): Array<Column> => [it.col(name)];
<T>(it: DataFrame<T>, pattern: string): Array<Column> => [it.colRegex(pattern)];
<T, U>(it: DataFrame<T>, alias?: string | undefined): Array<DataFrame<U>> => [it.as<U>(), it.as<U>(alias)];
<T>(it: DataFrame<T>, alias: string): Array<DataFrame<T>> => [it.alias(alias)];
<T, U>(it: DataFrame<T>, f: (row: T) => unknown, schema?: string | DataType | undefined): Array<DataFrame<U>> => [it.map<U>(f), it.map<U>(f, schema)];
<T, U>(it: DataFrame<T>, f: (rows: IterableIterator<T>) => Yielded<unknown>, schema?: string | DataType | undefined): Array<DataFrame<U>> => [it.mapPartitions<U>(f), it.mapPartitions<U>(f, schema)];
<T, U>(it: DataFrame<T>, f: (batches: IterableIterator<RecordBatch<any>>) => Yielded<RecordBatch<any> | Table<any>>, schema: string | DataType): Array<DataFrame<U>> => [it.mapInArrow<U>(f, schema)];
<T>(it: DataFrame<T>, f: (row: T) => unknown, options?: ActionOptions | undefined): Array<Promise<void>> => [it.foreach(f), it.foreach(f, options)];
<T>(it: DataFrame<T>, f: (row: T) => unknown) => it.foreach(f, { signal: ANY });
<T>(it: DataFrame<T>, f: (rows: IterableIterator<T>) => unknown, options?: ActionOptions | undefined): Array<Promise<void>> => [it.foreachPartition(f), it.foreachPartition(f, options)];
<T>(it: DataFrame<T>, f: (rows: IterableIterator<T>) => unknown) => it.foreachPartition(f, { signal: ANY });
<T, Result, Args extends unknown[]>(it: DataFrame<T>, change: (frame: DataFrame<T>, ...args: Args) => Result, ...args: Args): Array<Result> => [it.transform<Result, Args>(change, ...args)];
<T>(it: DataFrame<T>, ...columns: Columns<T>): Array<DataFrame<Row>> => [it.select(), it.select(...columns)];
<T>(it: DataFrame<T>, ...expressions: (string | readonly string[])[]): Array<DataFrame<Row>> => [it.selectExpr(), it.selectExpr(...expressions)];
<T>(it: DataFrame<T>, name: ColumnName<T>, column: Column): Array<DataFrame<Row>> => [it.withColumn(name, column)];
<T>(it: DataFrame<T>, columns: Readonly<Record<string, Column>>): Array<DataFrame<Row>> => [it.withColumns(columns)];
<T>(it: DataFrame<T>, existing: ColumnName<T>, name: string): Array<DataFrame<Row>> => [it.withColumnRenamed(existing, name)];
<T>(it: DataFrame<T>, names: Readonly<Record<string, string>>): Array<DataFrame<Row>> => [it.withColumnsRenamed(names)];
<T>(it: DataFrame<T>, ...names: (string | readonly string[])[]): Array<DataFrame<Row>> => [it.toDF(), it.toDF(...names)];
<T>(it: DataFrame<T>, schema: string | StructType): Array<DataFrame<Row>> => [it.to(schema)];
<T>(it: DataFrame<T>, ...columns: Columns<T>): Array<DataFrame<Row>> => [it.drop(), it.drop(...columns)];
<T>(it: DataFrame<T>): Array<DataFrame<{ value: string; }>> => [it.toJSON()];
<T>(it: DataFrame<T>, condition: string | Column): Array<DataFrame<T>> => [it.filter(condition)];
<T>(it: DataFrame<T>, condition: string | Column): Array<DataFrame<T>> => [it.where(condition)];
<T>(it: DataFrame<T>): Array<DataFrame<T>> => [it.distinct()];
<T>(it: DataFrame<T>, ...subset: ColumnNames<T>): Array<DataFrame<T>> => [it.dropDuplicates(), it.dropDuplicates(...subset)];
<T>(it: DataFrame<T>, ...subset: ColumnNames<T>): Array<DataFrame<T>> => [it.drop_duplicates(), it.drop_duplicates(...subset)];
<T>(it: DataFrame<T>, n: number): Array<DataFrame<T>> => [it.limit(n)];
<T>(it: DataFrame<T>, n: number): Array<DataFrame<T>> => [it.offset(n)];
<T>(it: DataFrame<T>, ...columns: SortArguments<T>): Array<DataFrame<T>> => [it.sort(...columns)];
<T>(it: DataFrame<T>, ...columns: SortArguments<T>): Array<DataFrame<T>> => [it.orderBy(...columns)];
<T>(it: DataFrame<T>, ...columns: SortArguments<T>): Array<DataFrame<T>> => [it.sortWithinPartitions(...columns)];
<T, U>(it: DataFrame<T>, other: DataFrame<U>, on?: ColumnOrName<T | U> | readonly ColumnName<T | U>[] | readonly Column[] | null | undefined, how?: JoinType | undefined): Array<DataFrame<Row>> => [it.join<U>(other), it.join<U>(other, on, how)];
<T, U>(it: DataFrame<T>, other: DataFrame<U>): Array<DataFrame<Row>> => [it.crossJoin<U>(other)];
<T, U>(it: DataFrame<T>, other: DataFrame<U>, on?: Column | null | undefined, how?: 'inner' | 'cross' | 'left' | 'leftouter' | 'left_outer' | undefined): Array<DataFrame<Row>> => [it.lateralJoin<U>(other), it.lateralJoin<U>(other, on, how)];
<T>(it: DataFrame<T>): Array<Column> => [it.scalar()];
<T>(it: DataFrame<T>): Array<Column> => [it.exists()];
<T, U>(it: DataFrame<T>, other: DataFrame<U>): Array<DataFrame<T>> => [it.union<U>(other)];
<T, U>(it: DataFrame<T>, other: DataFrame<U>): Array<DataFrame<T>> => [it.unionAll<U>(other)];
<T, U>(it: DataFrame<T>, other: DataFrame<U>, allowMissingColumns?: boolean | { readonly allowMissingColumns?: boolean | undefined; } | undefined): Array<DataFrame<Row>> => [it.unionByName<U>(other), it.unionByName<U>(other, allowMissingColumns)];
<T, U>(it: DataFrame<T>, other: DataFrame<U>) => it.unionByName<U>(other, { allowMissingColumns: ANY });
<T, U>(it: DataFrame<T>, other: DataFrame<U>): Array<DataFrame<T>> => [it.intersect<U>(other)];
<T, U>(it: DataFrame<T>, other: DataFrame<U>): Array<DataFrame<T>> => [it.intersectAll<U>(other)];
<T, U>(it: DataFrame<T>, other: DataFrame<U>): Array<DataFrame<T>> => [it.except<U>(other)];
<T, U>(it: DataFrame<T>, other: DataFrame<U>): Array<DataFrame<T>> => [it.subtract<U>(other)];
<T, U>(it: DataFrame<T>, other: DataFrame<U>): Array<DataFrame<T>> => [it.exceptAll<U>(other)];
<T>(it: DataFrame<T>, ...columns: Columns<T>): Array<GroupedData<T>> => [it.groupBy(), it.groupBy(...columns)];
<T>(it: DataFrame<T>, ...columns: Columns<T>): Array<GroupedData<T>> => [it.groupby(), it.groupby(...columns)];
<T>(it: DataFrame<T>, ...columns: Columns<T>): Array<GroupedData<T>> => [it.rollup(), it.rollup(...columns)];
<T>(it: DataFrame<T>, ...columns: Columns<T>): Array<GroupedData<T>> => [it.cube(), it.cube(...columns)];
<T>(it: DataFrame<T>, sets: readonly (readonly ColumnOrName<T>[])[], ...columns: Columns<T>): Array<GroupedData<T>> => [it.groupingSets(sets), it.groupingSets(sets, ...columns)];
<T>(it: DataFrame<T>, ...aggregates: Aggregates): Array<DataFrame<Row>> => [it.agg(), it.agg(...aggregates)];
<T>(it: DataFrame<T>, ids: ColumnOrName<T> | readonly ColumnOrName<T>[], values: ColumnOrName<T> | readonly ColumnOrName<T>[] | null | undefined, variableColumnName: string, valueColumnName: string): Array<DataFrame<Row>> => [it.unpivot(ids, values, variableColumnName, valueColumnName)];
<T>(it: DataFrame<T>, ids: ColumnOrName<T> | readonly ColumnOrName<T>[], values: ColumnOrName<T> | readonly ColumnOrName<T>[] | null | undefined, variableColumnName: string, valueColumnName: string): Array<DataFrame<Row>> => [it.melt(ids, values, variableColumnName, valueColumnName)];
<T>(it: DataFrame<T>, indexColumn?: ColumnName<T> | undefined): Array<DataFrame<Row>> => [it.transpose(), it.transpose(indexColumn)];
<T>(it: DataFrame<T>, numPartitions: number, ...columns: Columns<T>): Array<DataFrame<T>> => [it.repartition(numPartitions), it.repartition(numPartitions, ...columns)];
<T>(it: DataFrame<T>, ...columns: Columns<T>): Array<DataFrame<T>> => [it.repartition(), it.repartition(...columns)];
<T>(it: DataFrame<T>, numPartitions: number, ...columns: Columns<T>): Array<DataFrame<T>> => [it.repartitionByRange(numPartitions), it.repartitionByRange(numPartitions, ...columns)];
<T>(it: DataFrame<T>, ...columns: Columns<T>): Array<DataFrame<T>> => [it.repartitionByRange(), it.repartitionByRange(...columns)];
<T>(it: DataFrame<T>, eager?: true | undefined, options?: ActionOptions | undefined): Array<Promise<DataFrame<T>>> => [it.checkpoint(), it.checkpoint(eager, options)];
<T>(it: DataFrame<T>, eager?: true | undefined) => it.checkpoint(eager, { signal: ANY });
<T>(it: DataFrame<T>, eager: false): Array<DataFrame<T>> => [it.checkpoint(eager)];
<T>(it: DataFrame<T>, eager?: true | undefined, level?: string | StorageLevel | undefined, options?: ActionOptions | undefined): Array<Promise<DataFrame<T>>> => [it.localCheckpoint(), it.localCheckpoint(eager, level, options)];
<T>(it: DataFrame<T>, eager?: true | undefined, level?: string | StorageLevel | undefined) => it.localCheckpoint(eager, level, { signal: ANY });
<T>(it: DataFrame<T>, eager: false, level?: string | StorageLevel | undefined): Array<DataFrame<T>> => [it.localCheckpoint(eager), it.localCheckpoint(eager, level)];
<T>(it: DataFrame<T>, numPartitions: number): Array<DataFrame<T>> => [it.coalesce(numPartitions)];
<T>(it: DataFrame<T>, name: string, ...parameters: ColumnOrLiteral[]): Array<DataFrame<T>> => [it.hint(name), it.hint(name, ...parameters)];
<T>(it: DataFrame<T>, fraction: number, seed?: number | undefined): Array<DataFrame<T>> => [it.sample(fraction), it.sample(fraction, seed)];
<T>(it: DataFrame<T>, withReplacement: boolean, fraction: number, seed?: number | undefined): Array<DataFrame<T>> => [it.sample(withReplacement, fraction), it.sample(withReplacement, fraction, seed)];
<T>(it: DataFrame<T>, options: SampleOptions): Array<DataFrame<T>> => [it.sample(options)];
<T>(it: DataFrame<T>) => it.sample({ fraction: ANY, withReplacement: ANY, seed: ANY });
<T>(it: DataFrame<T>, weights: readonly number[], seed?: number | undefined): Array<DataFrame<T>[]> => [it.randomSplit(weights), it.randomSplit(weights, seed)];
<T>(it: DataFrame<T>, ...columns: ColumnNames<T>): Array<DataFrame<Row>> => [it.describe(), it.describe(...columns)];
<T>(it: DataFrame<T>, ...statistics: (string | readonly string[])[]): Array<DataFrame<Row>> => [it.summary(), it.summary(...statistics)];
<T>(it: DataFrame<T>, rule?: number | 'any' | 'all' | readonly ColumnName<T>[] | DropOptions<T> | undefined, subset?: Subset<T> | undefined): Array<DataFrame<T>> => [it.dropna(), it.dropna(rule, subset)];
<T>(it: DataFrame<T>, value: Scalar | Readonly<Record<string, Scalar>>, subset?: Subset<T> | undefined): Array<DataFrame<T>> => [it.fillna(value), it.fillna(value, subset)];
<T>(it: DataFrame<T>, ...args: [from: Scalar | readonly Scalar[], to: Scalar | readonly (Scalar | null)[] | null, subset?: Subset<T> | undefined] | [replacements: Readonly<Record<string, string | null>> | ReadonlyMap<Scalar, Scalar | null>, subset?: Subset<T> | undefined]): Array<DataFrame<T>> => [it.replace(...args)];
<T>(it: DataFrame<T>, column: ColumnOrName<T>, fractions: Readonly<Record<string, number>> | ReadonlyMap<ColumnOrLiteral, number>, seed?: number | undefined): Array<DataFrame<T>> => [it.sampleBy(column, fractions), it.sampleBy(column, fractions, seed)];
<T>(it: DataFrame<T>, column1: ColumnName<T>, column2: ColumnName<T>): Array<DataFrame<Row>> => [it.crosstab(column1, column2)];
<T>(it: DataFrame<T>, columns: readonly ColumnName<T>[], support?: number | undefined): Array<DataFrame<Row>> => [it.freqItems(columns), it.freqItems(columns, support)];
<T>(it: DataFrame<T>, column1: ColumnName<T>, column2: ColumnName<T>, method?: 'pearson' | undefined, options?: ActionOptions | undefined): Array<Promise<number>> => [it.corr(column1, column2), it.corr(column1, column2, method, options)];
<T>(it: DataFrame<T>, column1: ColumnName<T>, column2: ColumnName<T>, options?: ActionOptions | undefined): Array<Promise<number>> => [it.cov(column1, column2), it.cov(column1, column2, options)];
<T>(it: DataFrame<T>, column: ColumnName<T>, probabilities: readonly number[], error: number, options?: ActionOptions | undefined): Array<Promise<number[]>> => [it.approxQuantile(column, probabilities, error), it.approxQuantile(column, probabilities, error, options)];
<T>(it: DataFrame<T>, column: ColumnName<T>, probabilities: readonly number[], error: number) => it.approxQuantile(column, probabilities, error, { signal: ANY });
<T>(it: DataFrame<T>, columns: readonly ColumnName<T>[], probabilities: readonly number[], error: number, options?: ActionOptions | undefined): Array<Promise<number[][]>> => [it.approxQuantile(columns, probabilities, error), it.approxQuantile(columns, probabilities, error, options)];
<T>(it: DataFrame<T>, columns: readonly ColumnName<T>[], probabilities: readonly number[], error: number) => it.approxQuantile(columns, probabilities, error, { signal: ANY });
<T>(it: DataFrame<T>): Array<DataFrame<T>> => [it.toLocal()];
<T>(it: DataFrame<T>, name: string): Array<void> => [it.createTempView(name)];
<T>(it: DataFrame<T>, name: string): Array<void> => [it.createOrReplaceTempView(name)];
<T>(it: DataFrame<T>, name: string): Array<void> => [it.createGlobalTempView(name)];
<T>(it: DataFrame<T>, name: string): Array<void> => [it.createOrReplaceGlobalTempView(name)];
<T>(it: DataFrame<T>): SparkSession => it.sparkSession;
<T>(it: DataFrame<T>, options?: ActionOptions | undefined): Array<Promise<StructType>> => [it.schema(), it.schema(options)];
<T>(it: DataFrame<T>) => it.schema({ signal: ANY });
<T>(it: DataFrame<T>, options?: ActionOptions | undefined): Array<Promise<string[]>> => [it.columns(), it.columns(options)];
<T>(it: DataFrame<T>) => it.columns({ signal: ANY });
<T>(it: DataFrame<T>, options?: ActionOptions | undefined): Array<Promise<[string, string][]>> => [it.dtypes(), it.dtypes(options)];
<T>(it: DataFrame<T>) => it.dtypes({ signal: ANY });
<T>(it: DataFrame<T>, maxDepth?: number | undefined): Array<Promise<void>> => [it.printSchema(), it.printSchema(maxDepth)];
<T>(it: DataFrame<T>, options: AsArrays): Array<Promise<unknown[][]>> => [it.collect(options)];
<T>(it: DataFrame<T>, options?: CollectOptions | undefined): Array<Promise<T[]>> => [it.collect(), it.collect(options)];
<T>(it: DataFrame<T>) => it.collect({ rowMode: ANY, signal: ANY });
<T>(it: DataFrame<T>, n: number, options: AsArrays): Array<Promise<unknown[][]>> => [it.take(n, options)];
<T>(it: DataFrame<T>, n: number, options?: CollectOptions | undefined): Array<Promise<T[]>> => [it.take(n), it.take(n, options)];
<T>(it: DataFrame<T>, n: number) => it.take(n, { rowMode: ANY, signal: ANY });
<T>(it: DataFrame<T>, options: AsArrays): Array<Promise<unknown[] | undefined>> => [it.first(options)];
<T>(it: DataFrame<T>, options?: CollectOptions | undefined): Array<Promise<T | undefined>> => [it.first(), it.first(options)];
<T>(it: DataFrame<T>) => it.first({ rowMode: ANY, signal: ANY });
<T>(it: DataFrame<T>, options?: ActionOptions | undefined): Array<Promise<T | undefined>> => [it.head(), it.head(options)];
<T>(it: DataFrame<T>) => it.head({ signal: ANY });
<T>(it: DataFrame<T>, n: number, options?: ActionOptions | undefined): Array<Promise<T[]>> => [it.head(n), it.head(n, options)];
<T>(it: DataFrame<T>, n: number) => it.head(n, { signal: ANY });
<T>(it: DataFrame<T>, n: number, options: AsArrays): Array<Promise<unknown[][]>> => [it.tail(n, options)];
<T>(it: DataFrame<T>, n: number, options?: CollectOptions | undefined): Array<Promise<T[]>> => [it.tail(n), it.tail(n, options)];
<T>(it: DataFrame<T>, n: number) => it.tail(n, { rowMode: ANY, signal: ANY });
<T>(it: DataFrame<T>, options?: ActionOptions | undefined): Array<Promise<number>> => [it.count(), it.count(options)];
<T>(it: DataFrame<T>) => it.count({ signal: ANY });
<T>(it: DataFrame<T>, options?: ActionOptions | undefined): Array<Promise<boolean>> => [it.isEmpty(), it.isEmpty(options)];
<T>(it: DataFrame<T>) => it.isEmpty({ signal: ANY });
<T>(it: DataFrame<T>, options: AsArrays): Array<AsyncIterableIterator<unknown[]>> => [it.toLocalIterator(options)];
<T>(it: DataFrame<T>, options?: CollectOptions | undefined): Array<AsyncIterableIterator<T>> => [it.toLocalIterator(), it.toLocalIterator(options)];
<T>(it: DataFrame<T>) => it.toLocalIterator({ rowMode: ANY, signal: ANY });
<T>(it: DataFrame<T>, options?: ActionOptions | undefined): Array<Promise<Table<any>>> => [it.toArrow(), it.toArrow(options)];
<T>(it: DataFrame<T>) => it.toArrow({ signal: ANY });
<T>(it: DataFrame<T>, options?: ActionOptions | undefined): Array<AsyncIterableIterator<RecordBatch<any>>> => [it.toArrowBatches(), it.toArrowBatches(options)];
<T>(it: DataFrame<T>) => it.toArrowBatches({ signal: ANY });
<T>(it: DataFrame<T>, options?: ShowOptions | undefined): Array<Promise<void>> => [it.show(), it.show(options)];
<T>(it: DataFrame<T>) => it.show({ n: ANY, truncate: ANY, vertical: ANY, signal: ANY });
<T>(it: DataFrame<T>, truncate: boolean): Array<Promise<void>> => [it.show(truncate)];
<T>(it: DataFrame<T>, n: number, options: ShowOptions): Array<Promise<void>> => [it.show(n, options)];
<T>(it: DataFrame<T>, n: number) => it.show(n, { n: ANY, truncate: ANY, vertical: ANY, signal: ANY });
<T>(it: DataFrame<T>, n?: number | undefined, truncate?: number | boolean | undefined, vertical?: boolean | undefined): Array<Promise<void>> => [it.show(), it.show(n, truncate, vertical)];
<T>(it: DataFrame<T>, options?: ShowOptions | undefined): Array<Promise<string>> => [it.showString(), it.showString(options)];
<T>(it: DataFrame<T>) => it.showString({ n: ANY, truncate: ANY, vertical: ANY, signal: ANY });
<T>(it: DataFrame<T>, truncate: boolean): Array<Promise<string>> => [it.showString(truncate)];
<T>(it: DataFrame<T>, n: number, options: ShowOptions): Array<Promise<string>> => [it.showString(n, options)];
<T>(it: DataFrame<T>, n: number) => it.showString(n, { n: ANY, truncate: ANY, vertical: ANY, signal: ANY });
<T>(it: DataFrame<T>, n?: number | undefined, truncate?: number | boolean | undefined, vertical?: boolean | undefined): Array<Promise<string>> => [it.showString(), it.showString(n, truncate, vertical)];
<T>(it: DataFrame<T>, mode?: boolean | ExplainMode | undefined): Array<Promise<void>> => [it.explain(), it.explain(mode)];
<T>(it: DataFrame<T>, mode?: boolean | ExplainMode | undefined): Array<Promise<string>> => [it.explainString(), it.explainString(mode)];
<T>(it: DataFrame<T>, options?: ActionOptions | undefined): Array<Promise<Advice[]>> => [it.advise(), it.advise(options)];
<T>(it: DataFrame<T>) => it.advise({ signal: ANY });
<T>(it: DataFrame<T>, options?: ActionOptions | undefined): Array<Promise<number>> => [it.getNumPartitions(), it.getNumPartitions(options)];
<T>(it: DataFrame<T>) => it.getNumPartitions({ signal: ANY });
<T>(it: DataFrame<T>): Array<DataFrame<T>> => [it.cache()];
<T>(it: DataFrame<T>, level?: string | StorageLevel | undefined): Array<DataFrame<T>> => [it.persist(), it.persist(level)];
<T>(it: DataFrame<T>, _blocking?: boolean | undefined): Array<DataFrame<T>> => [it.unpersist(), it.unpersist(_blocking)];
<T>(it: DataFrame<T>, options?: ActionOptions | undefined): Array<Promise<StorageLevel>> => [it.storageLevel(), it.storageLevel(options)];
<T>(it: DataFrame<T>) => it.storageLevel({ signal: ANY });
<T>(it: DataFrame<T>, options?: ActionOptions | undefined): Array<Promise<boolean>> => [it.isCached(), it.isCached(options)];
<T>(it: DataFrame<T>) => it.isCached({ signal: ANY });
<T>(it: DataFrame<T>, options?: ActionOptions | undefined): Array<Promise<string[]>> => [it.inputFiles(), it.inputFiles(options)];
<T>(it: DataFrame<T>) => it.inputFiles({ signal: ANY });
<T>(it: DataFrame<T>): Array<AsyncIterableIterator<T>> => [it[Symbol.asyncIterator]()];
(it: unknown) => it instanceof api.DataFrame;

// DataFrameNaFunctions
<T>(it: DataFrameNaFunctions<T>, rule?: number | 'any' | 'all' | readonly ColumnName<T>[] | DropOptions<T> | undefined, subset?: Subset<T> | undefined): Array<DataFrame<T>> => [it.drop(), it.drop(rule, subset)];
<T>(it: DataFrameNaFunctions<T>) => it.drop({ how: ANY, thresh: ANY, subset: ANY });
<T>(it: DataFrameNaFunctions<T>, value: Scalar | Readonly<Record<string, Scalar>>, subset?: Subset<T> | undefined): Array<DataFrame<T>> => [it.fill(value), it.fill(value, subset)];
<T>(it: DataFrameNaFunctions<T>, ...args: [from: Scalar | readonly Scalar[], to: Scalar | readonly (Scalar | null)[] | null, subset?: Subset<T> | undefined] | [replacements: Readonly<Record<string, string | null>> | ReadonlyMap<Scalar, Scalar | null>, subset?: Subset<T> | undefined]): Array<DataFrame<T>> => [it.replace(...args)];

// DataFrameReader
(it: DataFrameReader, name: string): Array<DataFrameReader> => [it.format(name)];
(it: DataFrameReader, schema: string | StructType): Array<DataFrameReader> => [it.schema(schema)];
(it: DataFrameReader, key: string, value: OptionValue): Array<DataFrameReader> => [it.option(key, value)];
(it: DataFrameReader, options: Readonly<Record<string, OptionValue>>): Array<DataFrameReader> => [it.options(options)];
<T>(it: DataFrameReader, ...args: LoadArguments): Array<DataFrame<T>> => [it.load<T>(...args)];
<T>(it: DataFrameReader, ...args: LoadArguments): Array<DataFrame<T>> => [it.csv<T>(...args)];
<T>(it: DataFrameReader, ...args: LoadArguments): Array<DataFrame<T>> => [it.json<T>(...args)];
<T>(it: DataFrameReader, ...args: LoadArguments): Array<DataFrame<T>> => [it.parquet<T>(...args)];
(it: DataFrameReader, ...args: LoadArguments): Array<DataFrame<{ value: string; }>> => [it.text(...args)];
<T>(it: DataFrameReader, name: string): Array<DataFrame<T>> => [it.table<T>(name)];

// DataFrameStatFunctions
<T>(it: DataFrameStatFunctions<T>, column1: ColumnName<T>, column2: ColumnName<T>, method?: 'pearson' | undefined, options?: ActionOptions | undefined): Array<Promise<number>> => [it.corr(column1, column2), it.corr(column1, column2, method, options)];
<T>(it: DataFrameStatFunctions<T>, column1: ColumnName<T>, column2: ColumnName<T>, method?: 'pearson' | undefined) => it.corr(column1, column2, method, { signal: ANY });
<T>(it: DataFrameStatFunctions<T>, column1: ColumnName<T>, column2: ColumnName<T>, options?: ActionOptions | undefined): Array<Promise<number>> => [it.cov(column1, column2), it.cov(column1, column2, options)];
<T>(it: DataFrameStatFunctions<T>, column1: ColumnName<T>, column2: ColumnName<T>) => it.cov(column1, column2, { signal: ANY });
<T>(it: DataFrameStatFunctions<T>, column: ColumnName<T>, probabilities: readonly number[], error: number, options?: ActionOptions | undefined): Array<Promise<number[]>> => [it.approxQuantile(column, probabilities, error), it.approxQuantile(column, probabilities, error, options)];
<T>(it: DataFrameStatFunctions<T>, column: ColumnName<T>, probabilities: readonly number[], error: number) => it.approxQuantile(column, probabilities, error, { signal: ANY });
<T>(it: DataFrameStatFunctions<T>, columns: readonly ColumnName<T>[], probabilities: readonly number[], error: number, options?: ActionOptions | undefined): Array<Promise<number[][]>> => [it.approxQuantile(columns, probabilities, error), it.approxQuantile(columns, probabilities, error, options)];
<T>(it: DataFrameStatFunctions<T>, columns: readonly ColumnName<T>[], probabilities: readonly number[], error: number) => it.approxQuantile(columns, probabilities, error, { signal: ANY });
<T>(it: DataFrameStatFunctions<T>, column1: ColumnName<T>, column2: ColumnName<T>): Array<DataFrame<Row>> => [it.crosstab(column1, column2)];
<T>(it: DataFrameStatFunctions<T>, columns: readonly ColumnName<T>[], support?: number | undefined): Array<DataFrame<Row>> => [it.freqItems(columns), it.freqItems(columns, support)];
<T>(it: DataFrameStatFunctions<T>, column: ColumnOrName<T>, fractions: Readonly<Record<string, number>> | ReadonlyMap<ColumnOrLiteral, number>, seed?: number | undefined): Array<DataFrame<T>> => [it.sampleBy(column, fractions), it.sampleBy(column, fractions, seed)];

// DataFrameWriter
<T>(it: DataFrameWriter<T>, name: string): Array<DataFrameWriter<T>> => [it.format(name)];
<T>(it: DataFrameWriter<T>, mode: SaveMode): Array<DataFrameWriter<T>> => [it.mode(mode)];
<T>(it: DataFrameWriter<T>, key: string, value: OptionValue): Array<DataFrameWriter<T>> => [it.option(key, value)];
<T>(it: DataFrameWriter<T>, options: Readonly<Record<string, OptionValue>>): Array<DataFrameWriter<T>> => [it.options(options)];
<T>(it: DataFrameWriter<T>, ...columns: ColumnNames<T>): Array<DataFrameWriter<T>> => [it.partitionBy(), it.partitionBy(...columns)];
<T>(it: DataFrameWriter<T>, numBuckets: number, ...columns: ColumnNames<T>): Array<DataFrameWriter<T>> => [it.bucketBy(numBuckets), it.bucketBy(numBuckets, ...columns)];
<T>(it: DataFrameWriter<T>, ...columns: ColumnNames<T>): Array<DataFrameWriter<T>> => [it.sortBy(), it.sortBy(...columns)];
<T>(it: DataFrameWriter<T>, path?: string | undefined, options?: SaveOptions | undefined): Array<Promise<void>> => [it.save(), it.save(path, options)];
<T>(it: DataFrameWriter<T>, path?: string | undefined) => it.save(path, { format: ANY, mode: ANY, partitionBy: ANY, signal: ANY });
<T>(it: DataFrameWriter<T>, path: string, options?: SaveOptions | undefined): Array<Promise<void>> => [it.csv(path), it.csv(path, options)];
<T>(it: DataFrameWriter<T>, path: string) => it.csv(path, { format: ANY, mode: ANY, partitionBy: ANY, signal: ANY });
<T>(it: DataFrameWriter<T>, path: string, options?: SaveOptions | undefined): Array<Promise<void>> => [it.json(path), it.json(path, options)];
<T>(it: DataFrameWriter<T>, path: string) => it.json(path, { format: ANY, mode: ANY, partitionBy: ANY, signal: ANY });
<T>(it: DataFrameWriter<T>, path: string, options?: SaveOptions | undefined): Array<Promise<void>> => [it.parquet(path), it.parquet(path, options)];
<T>(it: DataFrameWriter<T>, path: string) => it.parquet(path, { format: ANY, mode: ANY, partitionBy: ANY, signal: ANY });
<T>(it: DataFrameWriter<T>, path: string, options?: SaveOptions | undefined): Array<Promise<void>> => [it.text(path), it.text(path, options)];
<T>(it: DataFrameWriter<T>, path: string) => it.text(path, { format: ANY, mode: ANY, partitionBy: ANY, signal: ANY });
<T>(it: DataFrameWriter<T>, name: string, options?: SaveOptions | undefined): Array<Promise<void>> => [it.saveAsTable(name), it.saveAsTable(name, options)];
<T>(it: DataFrameWriter<T>, name: string) => it.saveAsTable(name, { format: ANY, mode: ANY, partitionBy: ANY, signal: ANY });
<T>(it: DataFrameWriter<T>, name: string, overwrite?: boolean | undefined, options?: ActionOptions | undefined): Array<Promise<void>> => [it.insertInto(name), it.insertInto(name, overwrite, options)];
<T>(it: DataFrameWriter<T>, name: string, overwrite?: boolean | undefined) => it.insertInto(name, overwrite, { signal: ANY });

// DataType
(it: DataType): Array<string> => [it.simpleString()];
(it: DataType): Array<string> => [it.typeName()];
(it: DataType): Array<unknown> => [it.jsonValue()];
(it: DataType): Array<string> => [it.json()];
(it: DataType, other: DataType): Array<boolean> => [it.equals(other)];
(it: DataType): Array<unknown> => [it.toJSON()];
(it: DataType): Array<string> => [it.toString()];
(it: unknown) => it instanceof api.DataType;
(ddl: string): Array<DataType> => [api.DataType.fromDDL(ddl)];

// DateType
(it: DateType): DataType => it;
(it: unknown) => it instanceof api.DateType;
(): Array<DateType> => [new api.DateType()];

// DayTimeIntervalType
(it: DayTimeIntervalType): DataType => it;
(it: DayTimeIntervalType, value: DayTimeField): [string, typeof it.startField] => [it.startField, value];
(it: DayTimeIntervalType, value: DayTimeField): [string, typeof it.endField] => [it.endField, value];
(it: unknown) => it instanceof api.DayTimeIntervalType;
(startField?: DayTimeField | undefined, endField?: DayTimeField | undefined): Array<DayTimeIntervalType> => [new api.DayTimeIntervalType(), new api.DayTimeIntervalType(startField, endField)];

// DecimalType
(it: DecimalType): DataType => it;
(it: DecimalType): number => it.precision;
(it: DecimalType): number => it.scale;
(it: unknown) => it instanceof api.DecimalType;
(precision?: number | undefined, scale?: number | undefined): Array<DecimalType> => [new api.DecimalType(), new api.DecimalType(precision, scale)];

// DoubleType
(it: DoubleType): DataType => it;
(it: unknown) => it instanceof api.DoubleType;
(): Array<DoubleType> => [new api.DoubleType()];

// FloatType
(it: FloatType): DataType => it;
(it: unknown) => it instanceof api.FloatType;
(): Array<FloatType> => [new api.FloatType()];

// GroupedData
<T>(it: GroupedData<T>, ...aggregates: Aggregates): Array<DataFrame<Row>> => [it.agg(), it.agg(...aggregates)];
<T>(it: GroupedData<T>): Array<DataFrame<Row>> => [it.count()];
<T>(it: GroupedData<T>, ...columns: ColumnNames<T>): Array<DataFrame<Row>> => [it.sum(), it.sum(...columns)];
<T>(it: GroupedData<T>, ...columns: ColumnNames<T>): Array<DataFrame<Row>> => [it.avg(), it.avg(...columns)];
<T>(it: GroupedData<T>, ...columns: ColumnNames<T>): Array<DataFrame<Row>> => [it.mean(), it.mean(...columns)];
<T>(it: GroupedData<T>, ...columns: ColumnNames<T>): Array<DataFrame<Row>> => [it.min(), it.min(...columns)];
<T>(it: GroupedData<T>, ...columns: ColumnNames<T>): Array<DataFrame<Row>> => [it.max(), it.max(...columns)];
<T>(it: GroupedData<T>, column: ColumnOrName<T>, values?: readonly ColumnOrLiteral[] | undefined): Array<GroupedData<T>> => [it.pivot(column), it.pivot(column, values)];
<T, U>(it: GroupedData<T>, f: (key: any, rows: IterableIterator<T>) => Yielded<unknown>, schema: string | DataType): Array<DataFrame<U>> => [it.flatMapGroups<U>(f, schema)];

// HashPartitioner
<K>(it: HashPartitioner<K>): Partitioner<K> => it;
<K>(it: HashPartitioner<K>): ((key: K) => number | bigint) | undefined => it.partitionFunc;
<K>(it: HashPartitioner<K>): number => it.numPartitions;
<K>(it: HashPartitioner<K>, key: K): Array<number> => [it.getPartition(key)];
<K>(it: HashPartitioner<K>, other: unknown): Array<boolean> => [it.equals(other)];
(it: unknown) => it instanceof api.HashPartitioner;
<K>(numPartitions: number, partitionFunc?: ((key: K) => number | bigint) | undefined): Array<HashPartitioner<K>> => [new api.HashPartitioner<K>(numPartitions), new api.HashPartitioner<K>(numPartitions, partitionFunc)];

// IntegerType
(it: IntegerType): DataType => it;
(it: unknown) => it instanceof api.IntegerType;
(): Array<IntegerType> => [new api.IntegerType()];

// LongType
(it: LongType): DataType => it;
(it: unknown) => it instanceof api.LongType;
(): Array<LongType> => [new api.LongType()];

// MapType
(it: MapType): DataType => it;
(it: MapType): DataType => it.keyType;
(it: MapType): DataType => it.valueType;
(it: MapType): boolean => it.valueContainsNull;
(it: MapType): Array<unknown> => [it.jsonValue()];
(it: unknown) => it instanceof api.MapType;
(keyType: DataType, valueType: DataType, valueContainsNull?: boolean | undefined): Array<MapType> => [new api.MapType(keyType, valueType), new api.MapType(keyType, valueType, valueContainsNull)];

// NullType
(it: NullType): DataType => it;
(it: unknown) => it instanceof api.NullType;
(): Array<NullType> => [new api.NullType()];

// PartitaError
(it: PartitaError, value: Condition): [string, typeof it.condition] => [it.condition, value];
(it: PartitaError): string => it.reason;
(it: PartitaError): Span | undefined => it.span;
(it: PartitaError): string => it.sqlState;
(it: unknown) => it instanceof api.PartitaError;
(condition: Condition, reason: string, span?: Span | undefined, options?: (ErrorOptions & { sqlState?: string | undefined; }) | undefined): Array<PartitaError> => [new api.PartitaError(condition, reason), new api.PartitaError(condition, reason, span, options)];
(condition: Condition, reason: string) => new api.PartitaError(condition, reason, { text: ANY, start: ANY, end: ANY });

// Partitioner
<K>(it: Partitioner<K>): number => it.numPartitions;
<K>(it: Partitioner<K>, key: K): Array<number> => [it.getPartition(key)];
<K>(it: Partitioner<K>, other: unknown): Array<boolean> => [it.equals(other)];
(it: unknown) => it instanceof api.Partitioner;
declare class OwnPartitioner<K> extends api.Partitioner<K> { readonly numPartitions: number; getPartition(key: K): number; }

// RDD
<T>(it: RDD<T>): Array<string | undefined> => [it.name()];
<T>(it: RDD<T>, name: string): Array<RDD<T>> => [it.setName(name)];
<T, K, V>(it: RDD<T>, f: (element: T) => [K, V]): Array<PairRDD<K, V>> => [it.map<K, V>(f)];
<T, U>(it: RDD<T>, f: (element: T) => U): Array<RDD<U>> => [it.map<U>(f)];
<T, K, V>(it: RDD<T>, f: (element: T) => Iterable<[K, V]>): Array<PairRDD<K, V>> => [it.flatMap<K, V>(f)];
<T, U>(it: RDD<T>, f: (element: T) => Iterable<U>): Array<RDD<U>> => [it.flatMap<U>(f)];
<T>(it: RDD<T>, f: (element: T) => unknown): Array<RDD<T>> => [it.filter(f)];
<T, U>(it: RDD<T>, f: (elements: IterableIterator<T>) => Yielded<U>, preservesPartitioning?: boolean | undefined): Array<RDD<U>> => [it.mapPartitions<U>(f), it.mapPartitions<U>(f, preservesPartitioning)];
<T, U>(it: RDD<T>, f: (index: number, elements: IterableIterator<T>) => Yielded<U>, preservesPartitioning?: boolean | undefined): Array<RDD<U>> => [it.mapPartitionsWithIndex<U>(f), it.mapPartitionsWithIndex<U>(f, preservesPartitioning)];
<T>(it: RDD<T>): Array<RDD<T[]>> => [it.glom()];
<T, K>(it: RDD<T>, f: (element: T) => K): Array<PairRDD<K, T>> => [it.keyBy<K>(f)];
<T>(it: RDD<T>): Array<PairRDD<T, number>> => [it.zipWithIndex()];
<T>(it: RDD<T>): Array<PairRDD<T, number>> => [it.zipWithUniqueId()];
<T, U>(it: RDD<T>, other: RDD<U>): Array<PairRDD<T, U>> => [it.zip<U>(other)];
<T, U>(it: RDD<T>, other: RDD<U>): Array<PairRDD<T, U>> => [it.cartesian<U>(other)];
<T>(it: RDD<T>, ...others: RDD<T>[]): Array<RDD<T>> => [it.union(), it.union(...others)];
<T>(it: RDD<T>, withReplacement: boolean, fraction: number, seed?: number | undefined): Array<RDD<T>> => [it.sample(withReplacement, fraction), it.sample(withReplacement, fraction, seed)];
<T>(it: RDD<T>, weights: readonly number[], seed?: number | undefined): Array<RDD<T>[]> => [it.randomSplit(weights), it.randomSplit(weights, seed)];
<T>(it: RDD<T>, numPartitions?: number | undefined): Array<RDD<T>> => [it.distinct(), it.distinct(numPartitions)];
<T>(it: RDD<T>, other: RDD<T>, placement?: Placement): Array<RDD<T>> => [it.intersection(other), it.intersection(other, placement)];
<T>(it: RDD<T>, other: RDD<T>, placement?: Placement): Array<RDD<T>> => [it.subtract(other), it.subtract(other, placement)];
<T>(it: RDD<T>, numPartitions: number, shuffle?: boolean | undefined): Array<RDD<T>> => [it.coalesce(numPartitions), it.coalesce(numPartitions, shuffle)];
<T>(it: RDD<T>, numPartitions: number): Array<RDD<T>> => [it.repartition(numPartitions)];
<T>(it: RDD<T>, f: (element: T) => unknown, ascending?: boolean | undefined, numPartitions?: number | undefined): Array<RDD<T>> => [it.sortBy(f), it.sortBy(f, ascending, numPartitions)];
<T, K>(it: RDD<T>, f: (element: T) => K, placement?: Placement): Array<PairRDD<K, T[]>> => [it.groupBy<K>(f), it.groupBy<K>(f, placement)];
<T, K, V>(it: PairRDD<K, V>): Array<RDD<K>> => [it.keys<K, V>()];
<T, K, V>(it: PairRDD<K, V>): Array<RDD<V>> => [it.values<K, V>()];
<T, K, V, U>(it: PairRDD<K, V>, f: (value: V) => U): Array<PairRDD<K, U>> => [it.mapValues<K, V, U>(f)];
<T, K, V, U>(it: PairRDD<K, V>, f: (value: V) => Iterable<U>): Array<PairRDD<K, U>> => [it.flatMapValues<K, V, U>(f)];
<T, K, V>(it: PairRDD<K, V>, placement: number | Partitioner<K>, partitionFunc?: ((key: K) => number | bigint) | undefined): Array<PairRDD<K, V>> => [it.partitionBy<K, V>(placement), it.partitionBy<K, V>(placement, partitionFunc)];
<T, K, V>(it: PairRDD<K, V>, placement: number | Partitioner<K>, partitionFunc?: ((key: K) => number | bigint) | undefined, ascending?: boolean | undefined): Array<PairRDD<K, V>> => [it.repartitionAndSortWithinPartitions<K, V>(placement), it.repartitionAndSortWithinPartitions<K, V>(placement, partitionFunc, ascending)];
<T, K, V>(it: PairRDD<K, V>, ascending?: boolean | undefined, numPartitions?: number | undefined): Array<PairRDD<K, V>> => [it.sortByKey<K, V>(), it.sortByKey<K, V>(ascending, numPartitions)];
<T, K, V>(it: PairRDD<K, V>, f: (a: V, b: V) => V, placement?: Placement): Array<PairRDD<K, V>> => [it.reduceByKey<K, V>(f), it.reduceByKey<K, V>(f, placement)];
<T, K, V>(it: PairRDD<K, V>, zero: V, f: (a: V, b: V) => V, placement?: Placement): Array<PairRDD<K, V>> => [it.foldByKey<K, V>(zero, f), it.foldByKey<K, V>(zero, f, placement)];
<T, K, V, U>(it: PairRDD<K, V>, zero: U, addValue: (total: U, value: V) => U, mergeTotals: (a: U, b: U) => U, placement?: Placement): Array<PairRDD<K, U>> => [it.aggregateByKey<K, V, U>(zero, addValue, mergeTotals), it.aggregateByKey<K, V, U>(zero, addValue, mergeTotals, placement)];
<T, K, V, C>(it: PairRDD<K, V>, createCombiner: (value: V) => C, mergeValue: (combiner: C, value: V) => C, mergeCombiners: (a: C, b: C) => C, placement?: Placement): Array<PairRDD<K, C>> => [it.combineByKey<K, V, C>(createCombiner, mergeValue, mergeCombiners), it.combineByKey<K, V, C>(createCombiner, mergeValue, mergeCombiners, placement)];
<T, K, V>(it: PairRDD<K, V>, placement?: Placement): Array<PairRDD<K, V[]>> => [it.groupByKey<K, V>(), it.groupByKey<K, V>(placement)];
<T, K, V, W>(it: PairRDD<K, V>, other: PairRDD<K, W>, placement?: Placement): Array<PairRDD<K, [V[], W[]]>> => [it.cogroup<K, V, W>(other), it.cogroup<K, V, W>(other, placement)];
<T, K, V, W, X>(it: PairRDD<K, V>, a: PairRDD<K, W>, b: PairRDD<K, X>, placement?: Placement): Array<PairRDD<K, [V[], W[], X[]]>> => [it.cogroup<K, V, W, X>(a, b), it.cogroup<K, V, W, X>(a, b, placement)];
<T, K, V>(it: PairRDD<K, V>, ...others: (Placement | PairRDD<K, unknown>)[]): Array<PairRDD<K, unknown[][]>> => [it.cogroup<K, V>(), it.cogroup<K, V>(...others)];
<T, K, V, W extends unknown[]>(it: PairRDD<K, V>, ...others: { [I in keyof W]: PairRDD<K, W[I]>; }): Array<PairRDD<K, [V[], ...{ [I in keyof W]: W[I][]; }]>> => [it.groupWith<K, V, W>(...others)];
<T, K, V, W>(it: PairRDD<K, V>, other: PairRDD<K, W>, placement?: Placement): Array<PairRDD<K, [V, W]>> => [it.join<K, V, W>(other), it.join<K, V, W>(other, placement)];
<T, K, V, W>(it: PairRDD<K, V>, other: PairRDD<K, W>, placement?: Placement): Array<PairRDD<K, [V, W | null]>> => [it.leftOuterJoin<K, V, W>(other), it.leftOuterJoin<K, V, W>(other, placement)];
<T, K, V, W>(it: PairRDD<K, V>, other: PairRDD<K, W>, placement?: Placement): Array<PairRDD<K, [V | null, W]>> => [it.rightOuterJoin<K, V, W>(other), it.rightOuterJoin<K, V, W>(other, placement)];
<T, K, V, W>(it: PairRDD<K, V>, other: PairRDD<K, W>, placement?: Placement): Array<PairRDD<K, [V | null, W | null]>> => [it.fullOuterJoin<K, V, W>(other), it.fullOuterJoin<K, V, W>(other, placement)];
<T, K, V, W>(it: PairRDD<K, V>, other: PairRDD<K, W>, placement?: Placement): Array<PairRDD<K, V>> => [it.subtractByKey<K, V, W>(other), it.subtractByKey<K, V, W>(other, placement)];
<T, K, V>(it: PairRDD<K, V>, withReplacement: boolean, fractions: Readonly<Record<string, number>> | ReadonlyMap<K, number>, seed?: number | undefined): Array<PairRDD<K, V>> => [it.sampleByKey<K, V>(withReplacement, fractions), it.sampleByKey<K, V>(withReplacement, fractions, seed)];
<T>(it: RDD<T>): Array<RDD<T>> => [it.cache()];
<T>(it: RDD<T>, storageLevel?: string | StorageLevel | undefined): Array<RDD<T>> => [it.persist(), it.persist(storageLevel)];
<T>(it: RDD<T>): Array<RDD<T>> => [it.unpersist()];
<T>(it: RDD<T>): Array<StorageLevel> => [it.getStorageLevel()];
<T, U>(it: RDD<T>, schema?: SchemaArgument, ...moreNames: string[]): Array<DataFrame<U>> => [it.toDF<U>(), it.toDF<U>(schema, ...moreNames)];
<T>(it: RDD<T>): SparkContext => it.context;
<T>(it: RDD<T>): number => it.id;
<T>(it: RDD<T>): Partitioner<any> | undefined => it.partitioner;
<T>(it: RDD<T>, options?: ActionOptions | undefined): Array<Promise<number>> => [it.getNumPartitions(), it.getNumPartitions(options)];
<T>(it: RDD<T>) => it.getNumPartitions({ signal: ANY });
<T>(it: RDD<T>, options?: ActionOptions | undefined): Array<Promise<string>> => [it.toDebugString(), it.toDebugString(options)];
<T>(it: RDD<T>) => it.toDebugString({ signal: ANY });
<T>(it: RDD<T>, options?: ActionOptions | undefined): Array<Promise<T[]>> => [it.collect(), it.collect(options)];
<T>(it: RDD<T>) => it.collect({ signal: ANY });
<T>(it: RDD<T>, partitions?: readonly number[] | undefined, options?: ActionOptions | undefined): Array<Promise<T[][]>> => [it.collectPartitions(), it.collectPartitions(partitions, options)];
<T>(it: RDD<T>, partitions?: readonly number[] | undefined) => it.collectPartitions(partitions, { signal: ANY });
<T>(it: RDD<T>, options?: ActionOptions | undefined): Array<AsyncGenerator<T, any, any>> => [it.toLocalIterator(), it.toLocalIterator(options)];
<T>(it: RDD<T>) => it.toLocalIterator({ signal: ANY });
<T>(it: RDD<T>, options?: ActionOptions | undefined): Array<Promise<number>> => [it.count(), it.count(options)];
<T>(it: RDD<T>) => it.count({ signal: ANY });
<T>(it: RDD<T>, n: number, options?: ActionOptions | undefined): Array<Promise<T[]>> => [it.take(n), it.take(n, options)];
<T>(it: RDD<T>, n: number) => it.take(n, { signal: ANY });
<T>(it: RDD<T>, options?: ActionOptions | undefined): Array<Promise<T>> => [it.first(), it.first(options)];
<T>(it: RDD<T>) => it.first({ signal: ANY });
<T>(it: RDD<T>, options?: ActionOptions | undefined): Array<Promise<boolean>> => [it.isEmpty(), it.isEmpty(options)];
<T>(it: RDD<T>) => it.isEmpty({ signal: ANY });
<T>(it: RDD<T>, n: number, key?: ((element: T) => unknown) | undefined, options?: ActionOptions | undefined): Array<Promise<T[]>> => [it.takeOrdered(n), it.takeOrdered(n, key, options)];
<T>(it: RDD<T>, n: number, key?: ((element: T) => unknown) | undefined) => it.takeOrdered(n, key, { signal: ANY });
<T>(it: RDD<T>, n: number, key?: ((element: T) => unknown) | undefined, options?: ActionOptions | undefined): Array<Promise<T[]>> => [it.top(n), it.top(n, key, options)];
<T>(it: RDD<T>, n: number, key?: ((element: T) => unknown) | undefined) => it.top(n, key, { signal: ANY });
<T>(it: RDD<T>, key?: ((element: T) => unknown) | undefined, options?: ActionOptions | undefined): Array<Promise<T>> => [it.min(), it.min(key, options)];
<T>(it: RDD<T>, key?: ((element: T) => unknown) | undefined) => it.min(key, { signal: ANY });
<T>(it: RDD<T>, key?: ((element: T) => unknown) | undefined, options?: ActionOptions | undefined): Array<Promise<T>> => [it.max(), it.max(key, options)];
<T>(it: RDD<T>, key?: ((element: T) => unknown) | undefined) => it.max(key, { signal: ANY });
<T>(it: RDD<T>, withReplacement: boolean, n: number, seed?: number | undefined, options?: ActionOptions | undefined): Array<Promise<T[]>> => [it.takeSample(withReplacement, n), it.takeSample(withReplacement, n, seed, options)];
<T>(it: RDD<T>, withReplacement: boolean, n: number, seed?: number | undefined) => it.takeSample(withReplacement, n, seed, { signal: ANY });
<T>(it: RDD<T>, f: (a: T, b: T) => T, options?: ActionOptions | undefined): Array<Promise<T>> => [it.reduce(f), it.reduce(f, options)];
<T>(it: RDD<T>, f: (a: T, b: T) => T) => it.reduce(f, { signal: ANY });
<T>(it: RDD<T>, zero: T, f: (a: T, b: T) => T, options?: ActionOptions | undefined): Array<Promise<T>> => [it.fold(zero, f), it.fold(zero, f, options)];
<T>(it: RDD<T>, zero: T, f: (a: T, b: T) => T) => it.fold(zero, f, { signal: ANY });
<T, U>(it: RDD<T>, zero: U, add: (total: U, element: T) => U, merge: (a: U, b: U) => U, options?: ActionOptions | undefined): Array<Promise<U>> => [it.aggregate<U>(zero, add, merge), it.aggregate<U>(zero, add, merge, options)];
<T, U>(it: RDD<T>, zero: U, add: (total: U, element: T) => U, merge: (a: U, b: U) => U) => it.aggregate<U>(zero, add, merge, { signal: ANY });
<T>(it: RDD<T>, f: (element: T) => unknown, options?: ActionOptions | undefined): Array<Promise<void>> => [it.foreach(f), it.foreach(f, options)];
<T>(it: RDD<T>, f: (element: T) => unknown) => it.foreach(f, { signal: ANY });
<T>(it: RDD<T>, f: (elements: IterableIterator<T>) => unknown, options?: ActionOptions | undefined): Array<Promise<void>> => [it.foreachPartition(f), it.foreachPartition(f, options)];
<T>(it: RDD<T>, f: (elements: IterableIterator<T>) => unknown) => it.foreachPartition(f, { signal: ANY });
<T>(it: RDDActions<number>, options?: ActionOptions | undefined): Array<Promise<Stats>> => [it.stats(), it.stats(options)];
<T>(it: RDDActions<number>) => it.stats({ signal: ANY });
<T>(it: RDDActions<number>, options?: ActionOptions | undefined): Array<Promise<number>> => [it.sum(), it.sum(options)];
<T>(it: RDDActions<number>) => it.sum({ signal: ANY });
<T>(it: RDDActions<number>, options?: ActionOptions | undefined): Array<Promise<number>> => [it.mean(), it.mean(options)];
<T>(it: RDDActions<number>) => it.mean({ signal: ANY });
<T>(it: RDDActions<number>, options?: ActionOptions | undefined): Array<Promise<number>> => [it.variance(), it.variance(options)];
<T>(it: RDDActions<number>) => it.variance({ signal: ANY });
<T>(it: RDDActions<number>, options?: ActionOptions | undefined): Array<Promise<number>> => [it.stdev(), it.stdev(options)];
<T>(it: RDDActions<number>) => it.stdev({ signal: ANY });
<T>(it: RDD<T>, options?: ActionOptions | undefined): Array<Promise<Map<T, number>>> => [it.countByValue(), it.countByValue(options)];
<T>(it: RDD<T>) => it.countByValue({ signal: ANY });
<T, K, V>(it: Pairs<K, V>, options?: ActionOptions | undefined): Array<Promise<Map<K, number>>> => [it.countByKey<K, V>(), it.countByKey<K, V>(options)];
<T, K, V>(it: Pairs<K, V>) => it.countByKey<K, V>({ signal: ANY });
<T, K, V>(it: Pairs<K, V>, options?: ActionOptions | undefined): Array<Promise<Map<K, V>>> => [it.collectAsMap<K, V>(), it.collectAsMap<K, V>(options)];
<T, K, V>(it: Pairs<K, V>) => it.collectAsMap<K, V>({ signal: ANY });
<T, K, V>(it: Pairs<K, V>, key: K, options?: ActionOptions | undefined): Array<Promise<V[]>> => [it.lookup<K, V>(key), it.lookup<K, V>(key, options)];
<T, K, V>(it: Pairs<K, V>, key: K) => it.lookup<K, V>(key, { signal: ANY });
<T>(it: RDD<T>, path: string, options?: (ActionOptions & { readonly compression?: string | undefined; }) | undefined): Array<Promise<void>> => [it.saveAsTextFile(path), it.saveAsTextFile(path, options)];
<T>(it: RDD<T>, options?: ActionOptions | undefined): Array<Promise<Advice[]>> => [it.advise(), it.advise(options)];
<T>(it: RDD<T>) => it.advise({ signal: ANY });
<T>(it: RDD<T>): Array<AsyncGenerator<T, any, any>> => [it[Symbol.asyncIterator]()];
(it: unknown) => it instanceof api.RDD;

// RangePartitioner
<K>(it: RangePartitioner<K>): Partitioner<K> => it;
<K>(it: RangePartitioner<K>): boolean => it.ascending;
<K>(it: RangePartitioner<K>): number => it.numPartitions;
<K>(it: RangePartitioner<K>): readonly K[] => it.bounds;
<K>(it: RangePartitioner<K>, key: K): Array<number> => [it.getPartition(key)];
<K>(it: RangePartitioner<K>, other: unknown): Array<boolean> => [it.equals(other)];
(it: unknown) => it instanceof api.RangePartitioner;
<K>(numPartitions: number, rdd: KeySource, ascending?: boolean | undefined): Array<Promise<RangePartitioner<K>>> => [api.RangePartitioner.create<K>(numPartitions, rdd), api.RangePartitioner.create<K>(numPartitions, rdd, ascending)];

// RuntimeConfig
(it: RuntimeConfig, key: string, value: string | number | bigint | boolean): Array<void> => [it.set(key, value)];
(it: RuntimeConfig, key: string): Array<string> => [it.get(key)];
<Fallback>(it: RuntimeConfig, key: string, fallback: Fallback): Array<string | Fallback> => [it.get<Fallback>(key, fallback)];
(it: RuntimeConfig): Array<Record<string, string>> => [it.getAll()];
(it: RuntimeConfig, key: string): Array<void> => [it.unset(key)];
(it: RuntimeConfig, key: string): Array<boolean> => [it.isModifiable(key)];

// ShortType
(it: ShortType): DataType => it;
(it: unknown) => it instanceof api.ShortType;
(): Array<ShortType> => [new api.ShortType()];

// SparkContext
(it: SparkContext): string => it.appName;
(it: SparkContext): string => it.master;
(it: SparkContext): number => it.defaultParallelism;
(it: SparkContext): number => it.defaultMinPartitions;
<K, V>(it: SparkContext, elements: Iterable<[K, V]>, numSlices?: number | undefined): Array<RDD<[K, V]>> => [it.parallelize<K, V>(elements), it.parallelize<K, V>(elements, numSlices)];
<T>(it: SparkContext, elements: Iterable<T>, numSlices?: number | undefined): Array<RDD<T>> => [it.parallelize<T>(elements), it.parallelize<T>(elements, numSlices)];
(it: SparkContext, start: number, end?: number | undefined, step?: number | undefined, numSlices?: number | undefined): Array<RDD<number>> => [it.range(start), it.range(start, end, step, numSlices)];
<T>(it: SparkContext): Array<RDD<T>> => [it.emptyRDD<T>()];
(it: SparkContext, path: string | readonly string[], minPartitions?: number | undefined): Array<RDD<string>> => [it.textFile(path), it.textFile(path, minPartitions)];
<T>(it: SparkContext, rdds: readonly RDD<T>[]): Array<RDD<T>> => [it.union<T>(rdds)];
<T>(it: SparkContext, value: T): Array<Broadcast<T>> => [it.broadcast<T>(value)];
(it: SparkContext, initial?: number | undefined): Array<Accumulator<number>> => [it.accumulator(), it.accumulator(initial)];
(it: SparkContext, initial: bigint): Array<Accumulator<bigint>> => [it.accumulator(initial)];
<T>(it: SparkContext, initial: T, param: AccumulatorParam<T>): Array<Accumulator<T>> => [it.accumulator<T>(initial, param)];
<T>(it: SparkContext, initial: T) => it.accumulator<T>(initial, { zero: ANY, addInPlace: ANY });

// SparkSession
(it: SparkSession): RuntimeConfig => it.conf;
(it: SparkSession): Catalog => it.catalog;
(it: SparkSession): UDFRegistration => it.udf;
(it: SparkSession): SparkContext => it.sparkContext;
(it: SparkSession): boolean => it.isRemote;
(it: SparkSession): string => it.version;
(it: SparkSession): DataFrameReader => it.read;
<T>(it: SparkSession, text: string, args?: readonly ColumnOrLiteral[] | Readonly<Record<string, ColumnOrLiteral>> | undefined): Array<DataFrame<T>> => [it.sql<T>(text), it.sql<T>(text, args)];
<T>(it: SparkSession, name: string): Array<DataFrame<T>> => [it.table<T>(name)];
(it: SparkSession, start: number | bigint, end?: number | bigint | undefined, step?: number | bigint | undefined, numPartitions?: number | undefined): Array<DataFrame<{ id: number; }>> => [it.range(start), it.range(start, end, step, numPartitions)];
<T>(it: SparkSession, data: Iterable<unknown> | AnyRDD, schema?: string | DataType | readonly string[] | undefined): Array<DataFrame<T>> => [it.createDataFrame<T>(data), it.createDataFrame<T>(data, schema)];
(it: SparkSession, listener: SparkListener): Array<void> => [it.addListener(listener)];
(it: SparkSession) => it.addListener({ onJobStart: ANY, onJobEnd: ANY, onStageStart: ANY, onStageEnd: ANY, onTaskStart: ANY, onTaskEnd: ANY, onEvent: ANY });
(it: SparkSession, listener: SparkListener): Array<void> => [it.removeListener(listener)];
(it: SparkSession) => it.removeListener({ onJobStart: ANY, onJobEnd: ANY, onStageStart: ANY, onStageEnd: ANY, onTaskStart: ANY, onTaskEnd: ANY, onEvent: ANY });
(it: SparkSession): Array<Promise<string | undefined>> => [it.uiWebUrl()];
(it: SparkSession): Array<SparkSession> => [it.newSession()];
(it: SparkSession): Array<Promise<void>> => [it.stop()];
(it: unknown) => it instanceof api.SparkSession;
(): Array<SparkSessionBuilder> => [api.SparkSession.builder()];
(): Array<SparkSession | undefined> => [api.SparkSession.getActiveSession()];

// SparkSessionBuilder
(it: SparkSessionBuilder, name: string): Array<SparkSessionBuilder> => [it.appName(name)];
(it: SparkSessionBuilder, master: string): Array<SparkSessionBuilder> => [it.master(master)];
(it: SparkSessionBuilder, address: string): Array<SparkSessionBuilder> => [it.remote(address)];
(it: SparkSessionBuilder, key: string, value: string | number | bigint | boolean): Array<SparkSessionBuilder> => [it.config(key, value)];
(it: SparkSessionBuilder, settings: Readonly<Record<string, string | number | bigint | boolean>>): Array<SparkSessionBuilder> => [it.config(settings)];
(it: SparkSessionBuilder): Array<SparkSession> => [it.getOrCreate()];
(it: SparkSessionBuilder): Array<SparkSession> => [it.create()];

// StorageLevel
(it: StorageLevel): boolean => it.useDisk;
(it: StorageLevel): boolean => it.useMemory;
(it: StorageLevel): boolean => it.useOffHeap;
(it: StorageLevel): boolean => it.deserialized;
(it: StorageLevel): number => it.replication;
(it: StorageLevel): Array<string> => [it.toString()];
(it: unknown) => it instanceof api.StorageLevel;
(): StorageLevel => api.StorageLevel.NONE;
(): StorageLevel => api.StorageLevel.DISK_ONLY;
(): StorageLevel => api.StorageLevel.DISK_ONLY_2;
(): StorageLevel => api.StorageLevel.DISK_ONLY_3;
(): StorageLevel => api.StorageLevel.MEMORY_ONLY;
(): StorageLevel => api.StorageLevel.MEMORY_ONLY_2;
(): StorageLevel => api.StorageLevel.MEMORY_ONLY_SER;
(): StorageLevel => api.StorageLevel.MEMORY_ONLY_SER_2;
(): StorageLevel => api.StorageLevel.MEMORY_AND_DISK;
(): StorageLevel => api.StorageLevel.MEMORY_AND_DISK_DESER;
(): StorageLevel => api.StorageLevel.MEMORY_AND_DISK_2;
(): StorageLevel => api.StorageLevel.MEMORY_AND_DISK_SER;
(): StorageLevel => api.StorageLevel.MEMORY_AND_DISK_SER_2;
(): StorageLevel => api.StorageLevel.OFF_HEAP;
(name: string): Array<StorageLevel> => [api.StorageLevel.fromString(name)];
(useDisk: boolean, useMemory: boolean, useOffHeap: boolean, deserialized: boolean, replication?: number | undefined): Array<StorageLevel> => [new api.StorageLevel(useDisk, useMemory, useOffHeap, deserialized), new api.StorageLevel(useDisk, useMemory, useOffHeap, deserialized, replication)];

// StringType
(it: StringType): DataType => it;
(it: unknown) => it instanceof api.StringType;
(): Array<StringType> => [new api.StringType()];

// StructField
(it: StructField): string => it.name;
(it: StructField): DataType => it.dataType;
(it: StructField): boolean => it.nullable;
(it: StructField): { readonly comment?: string | undefined; } => it.metadata;
(it: StructField): Array<string> => [it.simpleString()];
(it: StructField): Array<unknown> => [it.jsonValue()];
(it: unknown) => it instanceof api.StructField;
(name: string, dataType: DataType, nullable?: boolean | undefined, metadata?: { readonly comment?: string | undefined; } | undefined): Array<StructField> => [new api.StructField(name, dataType), new api.StructField(name, dataType, nullable, metadata)];
(name: string, dataType: DataType, nullable?: boolean | undefined) => new api.StructField(name, dataType, nullable, { comment: ANY });

// StructType
(it: StructType): DataType => it;
(it: StructType): readonly StructField[] => it.fields;
(it: StructType): string[] => it.names;
(it: StructType): Array<string[]> => [it.fieldNames()];
(it: StructType, field: StructField): Array<StructType> => [it.add(field)];
(it: StructType, name: string, dataType: string | DataType, nullable?: boolean | undefined): Array<StructType> => [it.add(name, dataType), it.add(name, dataType, nullable)];
(it: StructType): Array<string> => [it.toDDL()];
(it: StructType, maxDepth?: number | undefined): Array<string> => [it.treeString(), it.treeString(maxDepth)];
(it: StructType): Array<unknown> => [it.jsonValue()];
(it: unknown) => it instanceof api.StructType;
(ddl: string): Array<StructType> => [api.StructType.fromDDL(ddl)];
(fields?: readonly StructField[] | undefined): Array<StructType> => [new api.StructType(), new api.StructType(fields)];

// TimestampNTZType
(it: TimestampNTZType): DataType => it;
(it: unknown) => it instanceof api.TimestampNTZType;
(): Array<TimestampNTZType> => [new api.TimestampNTZType()];

// TimestampType
(it: TimestampType): DataType => it;
(it: unknown) => it instanceof api.TimestampType;
(): Array<TimestampType> => [new api.TimestampType()];

// UDFRegistration
(it: UDFRegistration, name: string, fn: ScalarFunction | UserDefinedFunction, returnType?: string | DataType | undefined): Array<UserDefinedFunction> => [it.register(name, fn), it.register(name, fn, returnType)];

// VarcharType
(it: VarcharType): DataType => it;
(it: VarcharType): number => it.length;
(it: unknown) => it instanceof api.VarcharType;
(length: number): Array<VarcharType> => [new api.VarcharType(length)];

// Window
(): number => api.Window.unboundedPreceding;
(): 0 => api.Window.currentRow;
(): number => api.Window.unboundedFollowing;
(...columns: Columns): Array<WindowSpec> => [api.Window.partitionBy(), api.Window.partitionBy(...columns)];
(...columns: Columns): Array<WindowSpec> => [api.Window.orderBy(), api.Window.orderBy(...columns)];
(start: number, end: number): Array<WindowSpec> => [api.Window.rowsBetween(start, end)];
(start: number, end: number): Array<WindowSpec> => [api.Window.rangeBetween(start, end)];

// WindowSpec
(it: WindowSpec, ...columns: Columns): Array<WindowSpec> => [it.partitionBy(), it.partitionBy(...columns)];
(it: WindowSpec, ...columns: Columns): Array<WindowSpec> => [it.orderBy(), it.orderBy(...columns)];
(it: WindowSpec, start: number, end: number): Array<WindowSpec> => [it.rowsBetween(start, end)];
(it: WindowSpec, start: number, end: number): Array<WindowSpec> => [it.rangeBetween(start, end)];

// YearMonthIntervalType
(it: YearMonthIntervalType): DataType => it;
(it: YearMonthIntervalType, value: YearMonthField): [string, typeof it.startField] => [it.startField, value];
(it: YearMonthIntervalType, value: YearMonthField): [string, typeof it.endField] => [it.endField, value];
(it: unknown) => it instanceof api.YearMonthIntervalType;
(startField?: YearMonthField | undefined, endField?: YearMonthField | undefined): Array<YearMonthIntervalType> => [new api.YearMonthIntervalType(), new api.YearMonthIntervalType(startField, endField)];

// abs
(args_0: FunctionArgument): Array<Column> => [api.abs(args_0)];

// array
(...args: FunctionArgument[]): Array<Column> => [api.array(), api.array(...args)];

// array_contains
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.array_contains(args_0, args_1)];

// asc
(source: ColumnOrName): Array<Column> => [api.asc(source)];

// asc_nulls_first
(source: ColumnOrName): Array<Column> => [api.asc_nulls_first(source)];

// asc_nulls_last
(source: ColumnOrName): Array<Column> => [api.asc_nulls_last(source)];

// avg
(args_0: FunctionArgument): Array<Column> => [api.avg(args_0)];

// broadcast
<T>(frame: DataFrame<T>): Array<DataFrame<T>> => [api.broadcast<T>(frame)];

// ceil
(args_0: FunctionArgument, args_1?: FunctionArgument): Array<Column> => [api.ceil(args_0), api.ceil(args_0, args_1)];

// coalesce
(args_0: FunctionArgument, ...args: FunctionArgument[]): Array<Column> => [api.coalesce(args_0), api.coalesce(args_0, ...args)];

// col
(name: string): Array<Column> => [api.col(name)];

// collect_list
(args_0: FunctionArgument): Array<Column> => [api.collect_list(args_0)];

// collect_set
(args_0: FunctionArgument): Array<Column> => [api.collect_set(args_0)];

// column
(name: string): Array<Column> => [api.column(name)];

// concat
(...args: FunctionArgument[]): Array<Column> => [api.concat(), api.concat(...args)];

// concat_ws
(args_0: FunctionArgument, ...args: FunctionArgument[]): Array<Column> => [api.concat_ws(args_0), api.concat_ws(args_0, ...args)];

// count
(source?: ColumnOrLiteral): Array<Column> => [api.count(), api.count(source)];

// countDistinct
(first: ColumnOrName<unknown> | readonly ColumnOrName<unknown>[], ...more: Columns): Array<Column> => [api.countDistinct(first), api.countDistinct(first, ...more)];

// count_distinct
(first: ColumnOrName<unknown> | readonly ColumnOrName<unknown>[], ...more: Columns): Array<Column> => [api.count_distinct(first), api.count_distinct(first, ...more)];

// current_date
(): Array<Column> => [api.current_date()];

// current_timestamp
(): Array<Column> => [api.current_timestamp()];

// date_add
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.date_add(args_0, args_1)];

// date_format
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.date_format(args_0, args_1)];

// date_sub
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.date_sub(args_0, args_1)];

// date_trunc
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.date_trunc(args_0, args_1)];

// datediff
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.datediff(args_0, args_1)];

// dayofmonth
(args_0: FunctionArgument): Array<Column> => [api.dayofmonth(args_0)];

// dense_rank
(...args: FunctionArgument[]): Array<Column> => [api.dense_rank(), api.dense_rank(...args)];

// desc
(source: ColumnOrName): Array<Column> => [api.desc(source)];

// desc_nulls_first
(source: ColumnOrName): Array<Column> => [api.desc_nulls_first(source)];

// desc_nulls_last
(source: ColumnOrName): Array<Column> => [api.desc_nulls_last(source)];

// exp
(args_0: FunctionArgument): Array<Column> => [api.exp(args_0)];

// explode
(args_0: FunctionArgument): Array<Column> => [api.explode(args_0)];

// expr
(text: string): Array<Column> => [api.expr(text)];

// first
(args_0: FunctionArgument, args_1?: FunctionArgument): Array<Column> => [api.first(args_0), api.first(args_0, args_1)];

// floor
(args_0: FunctionArgument, args_1?: FunctionArgument): Array<Column> => [api.floor(args_0), api.floor(args_0, args_1)];

// functions
(args_0: FunctionArgument): Array<Column> => [api.functions.string(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.bigint(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.boolean(args_0)];
(...args: FunctionArgument[]): Array<Column> => [api.functions.concat(), api.functions.concat(...args)];
(args_0: FunctionArgument, args_1: FunctionArgument, args_2?: FunctionArgument): Array<Column> => [api.functions.replace(args_0, args_1), api.functions.replace(args_0, args_1, args_2)];
(args_0: FunctionArgument, args_1: FunctionArgument, args_2: FunctionArgument): Array<Column> => [api.functions.slice(args_0, args_1, args_2)];
(args_0: FunctionArgument, args_1: FunctionArgument, args_2?: FunctionArgument): Array<Column> => [api.functions.split(args_0, args_1), api.functions.split(args_0, args_1, args_2)];
(args_0: FunctionArgument, args_1: FunctionArgument, args_2?: FunctionArgument): Array<Column> => [api.functions.substring(args_0, args_1), api.functions.substring(args_0, args_1, args_2)];
(args_0: FunctionArgument): Array<Column> => [api.functions.length(args_0)];
(args_0: FunctionArgument, args_1: FunctionArgument, args_2?: FunctionArgument): Array<Column> => [api.functions.substr(args_0, args_1), api.functions.substr(args_0, args_1, args_2)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.repeat(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.left(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.right(args_0, args_1)];
(args_0: FunctionArgument): Array<Column> => [api.functions.any(args_0)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.corr(args_0, args_1)];
(...args: FunctionArgument[]): Array<Column> => [api.functions.array(), api.functions.array(...args)];
(args_0: FunctionArgument): Array<Column> => [api.functions.day(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.hour(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.minute(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.second(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.year(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.month(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.min(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.max(args_0)];
(args_0: FunctionArgument, args_1?: FunctionArgument): Array<Column> => [api.functions.listagg(args_0), api.functions.listagg(args_0, args_1)];
(args_0: FunctionArgument): Array<Column> => [api.functions.product(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.skewness(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.kurtosis(args_0)];
(args_0: FunctionArgument, args_1: FunctionArgument, args_2?: FunctionArgument): Array<Column> => [api.functions.percentile(args_0, args_1), api.functions.percentile(args_0, args_1, args_2)];
(args_0: FunctionArgument): Array<Column> => [api.functions.median(args_0)];
(args_0: FunctionArgument, args_1?: FunctionArgument): Array<Column> => [api.functions.first(args_0), api.functions.first(args_0, args_1)];
(args_0: FunctionArgument, args_1?: FunctionArgument): Array<Column> => [api.functions.last(args_0), api.functions.last(args_0, args_1)];
(args_0: FunctionArgument, args_1?: FunctionArgument): Array<Column> => [api.functions.mode(args_0), api.functions.mode(args_0, args_1)];
(args_0: FunctionArgument): Array<Column> => [api.functions.sum(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.avg(args_0)];
(args_0: FunctionArgument, ...args: FunctionArgument[]): Array<Column> => [api.functions.hash(args_0), api.functions.hash(args_0, ...args)];
(args_0: FunctionArgument, ...args: FunctionArgument[]): Array<Column> => [api.functions.xxhash64(args_0), api.functions.xxhash64(args_0, ...args)];
(args_0: FunctionArgument): Array<Column> => [api.functions.md5(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.sha1(args_0)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.sha2(args_0, args_1)];
(args_0: FunctionArgument): Array<Column> => [api.functions.crc32(args_0)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.shiftleft(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.shiftright(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.shiftrightunsigned(args_0, args_1)];
(): Array<Column> => [api.functions.e()];
(args_0: FunctionArgument): Array<Column> => [api.functions.sqrt(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.cbrt(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.exp(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.expm1(args_0)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.pow(args_0, args_1)];
(args_0: FunctionArgument): Array<Column> => [api.functions.ln(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.log2(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.log10(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.log1p(args_0)];
(args_0: FunctionArgument, args_1?: FunctionArgument): Array<Column> => [api.functions.log(args_0), api.functions.log(args_0, args_1)];
(args_0: FunctionArgument): Array<Column> => [api.functions.signum(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.factorial(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.bin(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.hex(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.unhex(args_0)];
(args_0: FunctionArgument, args_1: FunctionArgument, args_2: FunctionArgument): Array<Column> => [api.functions.conv(args_0, args_1, args_2)];
(args_0?: FunctionArgument): Array<Column> => [api.functions.rand(), api.functions.rand(args_0)];
(args_0?: FunctionArgument): Array<Column> => [api.functions.randn(), api.functions.randn(args_0)];
(args_0: FunctionArgument, args_1: FunctionArgument, args_2?: FunctionArgument): Array<Column> => [api.functions.uniform(args_0, args_1), api.functions.uniform(args_0, args_1, args_2)];
(args_0: FunctionArgument, args_1?: FunctionArgument): Array<Column> => [api.functions.randstr(args_0), api.functions.randstr(args_0, args_1)];
(args_0: FunctionArgument, args_1?: FunctionArgument): Array<Column> => [api.functions.round(args_0), api.functions.round(args_0, args_1)];
(args_0: FunctionArgument, args_1?: FunctionArgument): Array<Column> => [api.functions.bround(args_0), api.functions.bround(args_0, args_1)];
(args_0: FunctionArgument, args_1?: FunctionArgument): Array<Column> => [api.functions.ceil(args_0), api.functions.ceil(args_0, args_1)];
(args_0: FunctionArgument, args_1?: FunctionArgument): Array<Column> => [api.functions.floor(args_0), api.functions.floor(args_0, args_1)];
(args_0: FunctionArgument): Array<Column> => [api.functions.rint(args_0)];
(): Array<Column> => [api.functions.pi()];
(args_0: FunctionArgument): Array<Column> => [api.functions.sin(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.cos(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.tan(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.cot(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.sec(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.csc(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.asin(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.acos(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.atan(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.sinh(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.cosh(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.tanh(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.asinh(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.acosh(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.atanh(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.degrees(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.radians(args_0)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.atan2(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.hypot(args_0, args_1)];
(): Array<Column> => [api.functions.version()];
(args_0?: FunctionArgument): Array<Column> => [api.functions.uuid(), api.functions.uuid(args_0)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.pmod(args_0, args_1)];
(args_0: FunctionArgument): Array<Column> => [api.functions.negative(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.positive(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.abs(args_0)];
(args_0: FunctionArgument, args_1: FunctionArgument, args_2: FunctionArgument): Array<Column> => [api.functions.between(args_0, args_1, args_2)];
(args_0: FunctionArgument, ...args: FunctionArgument[]): Array<Column> => [api.functions.coalesce(args_0), api.functions.coalesce(args_0, ...args)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.nvl(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument, args_2: FunctionArgument): Array<Column> => [api.functions.nvl2(args_0, args_1, args_2)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.nullif(args_0, args_1)];
(args_0: FunctionArgument): Array<Column> => [api.functions.nullifzero(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.zeroifnull(args_0)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.nanvl(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument, ...args: FunctionArgument[]): Array<Column> => [api.functions.greatest(args_0, args_1), api.functions.greatest(args_0, args_1, ...args)];
(args_0: FunctionArgument, args_1: FunctionArgument, ...args: FunctionArgument[]): Array<Column> => [api.functions.least(args_0, args_1), api.functions.least(args_0, args_1, ...args)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.and(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.or(args_0, args_1)];
(args_0: FunctionArgument): Array<Column> => [api.functions.isnull(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.isnotnull(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.isnan(args_0)];
(...args: FunctionArgument[]): Array<Column> => [api.functions.struct(), api.functions.struct(...args)];
(args_0: FunctionArgument, args_1: FunctionArgument, args_2?: FunctionArgument): Array<Column> => [api.functions.like(args_0, args_1), api.functions.like(args_0, args_1, args_2)];
(args_0: FunctionArgument, args_1: FunctionArgument, args_2?: FunctionArgument): Array<Column> => [api.functions.ilike(args_0, args_1), api.functions.ilike(args_0, args_1, args_2)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.startswith(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.endswith(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.contains(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.datediff(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.trunc(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument, args_2: FunctionArgument): Array<Column> => [api.functions.timestampadd(args_0, args_1, args_2)];
(args_0: FunctionArgument, args_1: FunctionArgument, args_2: FunctionArgument): Array<Column> => [api.functions.timestampdiff(args_0, args_1, args_2)];
(): Array<Column> => [api.functions.localtimestamp()];
(args_0: FunctionArgument): Array<Column> => [api.functions.quarter(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.dayofmonth(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.dayofyear(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.dayofweek(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.weekday(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.weekofyear(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.dayname(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.monthname(args_0)];
(args_0: FunctionArgument, args_1?: FunctionArgument, args_2?: FunctionArgument, args_3?: FunctionArgument): Array<Column> => [api.functions.lag(args_0), api.functions.lag(args_0, args_1, args_2, args_3)];
(args_0: FunctionArgument, args_1?: FunctionArgument, args_2?: FunctionArgument, args_3?: FunctionArgument): Array<Column> => [api.functions.lead(args_0), api.functions.lead(args_0, args_1, args_2, args_3)];
(...args: FunctionArgument[]): Array<Column> => [api.functions.rank(), api.functions.rank(...args)];
(args_0?: FunctionArgument): Array<Column> => [api.functions.ntile(), api.functions.ntile(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.flatten(args_0)];
(args_0: FunctionArgument, args_1?: FunctionArgument): Array<Column> => [api.functions.shuffle(args_0), api.functions.shuffle(args_0, args_1)];
(args_0: FunctionArgument): Array<Column> => [api.functions.size(args_0)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.get(args_0, args_1)];
(args_0: FunctionArgument): Array<Column> => [api.functions.explode(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.posexplode(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.inline(args_0)];
(args_0: FunctionArgument, args_1: FunctionArgument, ...args: FunctionArgument[]): Array<Column> => [api.functions.stack(args_0, args_1), api.functions.stack(args_0, args_1, ...args)];
(args_0: FunctionArgument, args_1: Column | ColumnCallback): Array<Column> => [api.functions.transform(args_0, args_1)];
(args_0: FunctionArgument, args_1: Column | ColumnCallback): Array<Column> => [api.functions.filter(args_0, args_1)];
(args_0: FunctionArgument, args_1: Column | ColumnCallback): Array<Column> => [api.functions.exists(args_0, args_1)];
(args_0: FunctionArgument, args_1: Column | ColumnCallback): Array<Column> => [api.functions.forall(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument, args_2: Column | ColumnCallback, args_3?: Column | ColumnCallback | undefined): Array<Column> => [api.functions.aggregate(args_0, args_1, args_2), api.functions.aggregate(args_0, args_1, args_2, args_3)];
(...args: FunctionArgument[]): Array<Column> => [api.functions.map(), api.functions.map(...args)];
(args_0: FunctionArgument, args_1: FunctionArgument, args_2?: FunctionArgument): Array<Column> => [api.functions.sequence(args_0, args_1), api.functions.sequence(args_0, args_1, args_2)];
(args_0: FunctionArgument): Array<Column> => [api.functions.upper(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.lower(args_0)];
(args_0: FunctionArgument, args_1?: FunctionArgument): Array<Column> => [api.functions.btrim(args_0), api.functions.btrim(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument, ...args: FunctionArgument[]): Array<Column> => [api.functions.elt(args_0, args_1), api.functions.elt(args_0, args_1, ...args)];
(args_0: FunctionArgument): Array<Column> => [api.functions.reverse(args_0)];
(args_0: FunctionArgument, args_1: FunctionArgument, args_2?: FunctionArgument): Array<Column> => [api.functions.lpad(args_0, args_1), api.functions.lpad(args_0, args_1, args_2)];
(args_0: FunctionArgument, args_1: FunctionArgument, args_2?: FunctionArgument): Array<Column> => [api.functions.rpad(args_0, args_1), api.functions.rpad(args_0, args_1, args_2)];
(args_0: FunctionArgument, args_1: FunctionArgument, args_2: FunctionArgument, args_3?: FunctionArgument): Array<Column> => [api.functions.overlay(args_0, args_1, args_2), api.functions.overlay(args_0, args_1, args_2, args_3)];
(args_0: FunctionArgument): Array<Column> => [api.functions.space(args_0)];
(args_0: FunctionArgument, args_1: FunctionArgument, args_2: FunctionArgument): Array<Column> => [api.functions.translate(args_0, args_1, args_2)];
(args_0: FunctionArgument): Array<Column> => [api.functions.initcap(args_0)];
(args_0: FunctionArgument, args_1?: FunctionArgument, args_2?: FunctionArgument, args_3?: FunctionArgument, args_4?: FunctionArgument): Array<Column> => [api.functions.mask(args_0), api.functions.mask(args_0, args_1, args_2, args_3, args_4)];
(args_0: FunctionArgument): Array<Column> => [api.functions.quote(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.chr(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.ascii(args_0)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.encode(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument, ...args: FunctionArgument[]): Array<Column> => [api.functions.decode(args_0, args_1), api.functions.decode(args_0, args_1, ...args)];
(args_0: FunctionArgument): Array<Column> => [api.functions.base64(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.unbase64(args_0)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.rlike(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.instr(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument, args_2?: FunctionArgument): Array<Column> => [api.functions.locate(args_0, args_1), api.functions.locate(args_0, args_1, args_2)];
(args_0: FunctionArgument, args_1?: FunctionArgument, args_2?: FunctionArgument): Array<Column> => [api.functions.sentences(args_0), api.functions.sentences(args_0, args_1, args_2)];
(args_0: FunctionArgument, args_1: FunctionArgument, args_2?: FunctionArgument): Array<Column> => [api.functions.levenshtein(args_0, args_1), api.functions.levenshtein(args_0, args_1, args_2)];
(args_0: FunctionArgument): Array<Column> => [api.functions.soundex(args_0)];
(args_0: FunctionArgument, args_1: FunctionArgument, args_2?: FunctionArgument): Array<Column> => [api.functions.from_csv(args_0, args_1), api.functions.from_csv(args_0, args_1, args_2)];
(args_0: FunctionArgument, args_1?: FunctionArgument): Array<Column> => [api.functions.to_csv(args_0), api.functions.to_csv(args_0, args_1)];
(args_0: FunctionArgument, args_1?: FunctionArgument): Array<Column> => [api.functions.schema_of_csv(args_0), api.functions.schema_of_csv(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument, args_2?: FunctionArgument): Array<Column> => [api.functions.from_json(args_0, args_1), api.functions.from_json(args_0, args_1, args_2)];
(args_0: FunctionArgument, args_1?: FunctionArgument): Array<Column> => [api.functions.to_json(args_0), api.functions.to_json(args_0, args_1)];
(args_0: FunctionArgument, args_1?: FunctionArgument): Array<Column> => [api.functions.schema_of_json(args_0), api.functions.schema_of_json(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.get_json_object(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument, ...args: FunctionArgument[]): Array<Column> => [api.functions.json_tuple(args_0, args_1), api.functions.json_tuple(args_0, args_1, ...args)];
(args_0: FunctionArgument): Array<Column> => [api.functions.json_array_length(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.json_object_keys(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.len(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.char_length(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.character_length(args_0)];
(args_0: FunctionArgument, args_1?: FunctionArgument): Array<Column> => [api.functions.approx_count_distinct(args_0), api.functions.approx_count_distinct(args_0, args_1)];
(args_0: FunctionArgument): Array<Column> => [api.functions.collect_list(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.array_agg(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.collect_set(args_0)];
(args_0: FunctionArgument, args_1?: FunctionArgument): Array<Column> => [api.functions.string_agg(args_0), api.functions.string_agg(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.histogram_numeric(args_0, args_1)];
(args_0: FunctionArgument): Array<Column> => [api.functions.count_if(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.bool_and(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.every(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.bool_or(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.some(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.bit_and(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.bit_or(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.bit_xor(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.var_samp(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.variance(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.var_pop(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.stddev_samp(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.stddev(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.std(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.stddev_pop(args_0)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.percentile_cont(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.percentile_disc(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument, args_2?: FunctionArgument): Array<Column> => [api.functions.percentile_approx(args_0, args_1), api.functions.percentile_approx(args_0, args_1, args_2)];
(args_0: FunctionArgument, args_1: FunctionArgument, args_2?: FunctionArgument): Array<Column> => [api.functions.approx_percentile(args_0, args_1), api.functions.approx_percentile(args_0, args_1, args_2)];
(args_0: FunctionArgument, args_1?: FunctionArgument): Array<Column> => [api.functions.first_value(args_0), api.functions.first_value(args_0, args_1)];
(args_0: FunctionArgument, args_1?: FunctionArgument): Array<Column> => [api.functions.last_value(args_0), api.functions.last_value(args_0, args_1)];
(args_0: FunctionArgument, args_1?: FunctionArgument): Array<Column> => [api.functions.any_value(args_0), api.functions.any_value(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.max_by(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.min_by(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.covar_pop(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.covar_samp(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.regr_slope(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.regr_intercept(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.regr_r2(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.regr_sxx(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.regr_syy(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.regr_sxy(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.regr_count(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.regr_avgx(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.regr_avgy(args_0, args_1)];
(args_0: FunctionArgument): Array<Column> => [api.functions.try_sum(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.mean(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.try_avg(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.tinyint(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.smallint(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.int(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.float(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.double(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.decimal(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.binary(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.date(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.timestamp(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.sha(args_0)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions['&'](args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions['|'](args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions['^'](args_0, args_1)];
(args_0: FunctionArgument): Array<Column> => [api.functions['~'](args_0)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions['<<'](args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions['>>'](args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions['>>>'](args_0, args_1)];
(args_0: FunctionArgument): Array<Column> => [api.functions.bit_count(args_0)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.bit_get(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.getbit(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.power(args_0, args_1)];
(args_0: FunctionArgument): Array<Column> => [api.functions.sign(args_0)];
(args_0?: FunctionArgument): Array<Column> => [api.functions.random(), api.functions.random(args_0)];
(args_0: FunctionArgument, args_1?: FunctionArgument): Array<Column> => [api.functions.ceiling(args_0), api.functions.ceiling(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument, args_2: FunctionArgument, args_3: FunctionArgument): Array<Column> => [api.functions.width_bucket(args_0, args_1, args_2, args_3)];
(args_0: FunctionArgument, args_1: FunctionArgument, args_2?: FunctionArgument, args_3?: FunctionArgument, args_4?: FunctionArgument, args_5?: FunctionArgument): Array<Column> => [api.functions.aes_encrypt(args_0, args_1), api.functions.aes_encrypt(args_0, args_1, args_2, args_3, args_4, args_5)];
(args_0: FunctionArgument, args_1: FunctionArgument, args_2?: FunctionArgument, args_3?: FunctionArgument, args_4?: FunctionArgument): Array<Column> => [api.functions.aes_decrypt(args_0, args_1), api.functions.aes_decrypt(args_0, args_1, args_2, args_3, args_4)];
(args_0: FunctionArgument, args_1: FunctionArgument, args_2?: FunctionArgument, args_3?: FunctionArgument, args_4?: FunctionArgument): Array<Column> => [api.functions.try_aes_decrypt(args_0, args_1), api.functions.try_aes_decrypt(args_0, args_1, args_2, args_3, args_4)];
(args_0: FunctionArgument): Array<Column> => [api.functions.bitmap_bucket_number(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.bitmap_bit_position(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.bitmap_count(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.bitmap_construct_agg(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.bitmap_or_agg(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.bitmap_and_agg(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.typeof(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.raise_error(args_0)];
(args_0: FunctionArgument, args_1?: FunctionArgument): Array<Column> => [api.functions.assert_true(args_0), api.functions.assert_true(args_0, args_1)];
(): Array<Column> => [api.functions.current_catalog()];
(): Array<Column> => [api.functions.current_database()];
(): Array<Column> => [api.functions.current_schema()];
(): Array<Column> => [api.functions.current_user()];
(): Array<Column> => [api.functions.user()];
(): Array<Column> => [api.functions.session_user()];
(): Array<Column> => [api.functions.spark_partition_id()];
(): Array<Column> => [api.functions.monotonically_increasing_id()];
(): Array<Column> => [api.functions.input_file_name()];
(): Array<Column> => [api.functions.input_file_block_start()];
(): Array<Column> => [api.functions.input_file_block_length()];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions['+'](args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions['-'](args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions['*'](args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions['/'](args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.div(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions['%'](args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.mod(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.try_add(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.try_subtract(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.try_multiply(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.try_divide(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.try_mod(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions['='](args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions['=='](args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions['<=>'](args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.equal_null(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions['<'](args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions['<='](args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions['>'](args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions['>='](args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument, args_2: FunctionArgument): Array<Column> => [api.functions.if(args_0, args_1, args_2)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.ifnull(args_0, args_1)];
(args_0: FunctionArgument): Array<Column> => [api.functions['!'](args_0)];
(args_0: FunctionArgument, ...args: FunctionArgument[]): Array<Column> => [api.functions.in(args_0), api.functions.in(args_0, ...args)];
(...args: FunctionArgument[]): Array<Column> => [api.functions.named_struct(), api.functions.named_struct(...args)];
(args_0: FunctionArgument, args_1: FunctionArgument, args_2: FunctionArgument): Array<Column> => [api.functions.make_date(args_0, args_1, args_2)];
(args_0: FunctionArgument, args_1?: FunctionArgument, args_2?: FunctionArgument, args_3?: FunctionArgument, args_4?: FunctionArgument, args_5?: FunctionArgument, args_6?: FunctionArgument): Array<Column> => [api.functions.make_timestamp(args_0), api.functions.make_timestamp(args_0, args_1, args_2, args_3, args_4, args_5, args_6)];
(args_0: FunctionArgument, args_1?: FunctionArgument, args_2?: FunctionArgument, args_3?: FunctionArgument, args_4?: FunctionArgument, args_5?: FunctionArgument, args_6?: FunctionArgument): Array<Column> => [api.functions.make_timestamp_ltz(args_0), api.functions.make_timestamp_ltz(args_0, args_1, args_2, args_3, args_4, args_5, args_6)];
(args_0: FunctionArgument, args_1?: FunctionArgument, args_2?: FunctionArgument, args_3?: FunctionArgument, args_4?: FunctionArgument, args_5?: FunctionArgument, args_6?: FunctionArgument): Array<Column> => [api.functions.try_make_timestamp(args_0), api.functions.try_make_timestamp(args_0, args_1, args_2, args_3, args_4, args_5, args_6)];
(args_0: FunctionArgument, args_1?: FunctionArgument, args_2?: FunctionArgument, args_3?: FunctionArgument, args_4?: FunctionArgument, args_5?: FunctionArgument, args_6?: FunctionArgument): Array<Column> => [api.functions.try_make_timestamp_ltz(args_0), api.functions.try_make_timestamp_ltz(args_0, args_1, args_2, args_3, args_4, args_5, args_6)];
(args_0: FunctionArgument, args_1?: FunctionArgument, args_2?: FunctionArgument, args_3?: FunctionArgument, args_4?: FunctionArgument, args_5?: FunctionArgument): Array<Column> => [api.functions.make_timestamp_ntz(args_0), api.functions.make_timestamp_ntz(args_0, args_1, args_2, args_3, args_4, args_5)];
(args_0: FunctionArgument, args_1?: FunctionArgument, args_2?: FunctionArgument, args_3?: FunctionArgument, args_4?: FunctionArgument, args_5?: FunctionArgument): Array<Column> => [api.functions.try_make_timestamp_ntz(args_0), api.functions.try_make_timestamp_ntz(args_0, args_1, args_2, args_3, args_4, args_5)];
(args_0?: FunctionArgument, args_1?: FunctionArgument): Array<Column> => [api.functions.make_ym_interval(), api.functions.make_ym_interval(args_0, args_1)];
(args_0?: FunctionArgument, args_1?: FunctionArgument, args_2?: FunctionArgument, args_3?: FunctionArgument): Array<Column> => [api.functions.make_dt_interval(), api.functions.make_dt_interval(args_0, args_1, args_2, args_3)];
(args_0?: FunctionArgument, args_1?: FunctionArgument, args_2?: FunctionArgument, args_3?: FunctionArgument, args_4?: FunctionArgument, args_5?: FunctionArgument, args_6?: FunctionArgument): Array<Column> => [api.functions.make_interval(), api.functions.make_interval(args_0, args_1, args_2, args_3, args_4, args_5, args_6)];
(args_0?: FunctionArgument, args_1?: FunctionArgument, args_2?: FunctionArgument, args_3?: FunctionArgument, args_4?: FunctionArgument, args_5?: FunctionArgument, args_6?: FunctionArgument): Array<Column> => [api.functions.try_make_interval(), api.functions.try_make_interval(args_0, args_1, args_2, args_3, args_4, args_5, args_6)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.date_add(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.dateadd(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.date_sub(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.date_diff(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.add_months(args_0, args_1)];
(args_0: FunctionArgument): Array<Column> => [api.functions.last_day(args_0)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.next_day(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument, args_2?: FunctionArgument): Array<Column> => [api.functions.months_between(args_0, args_1), api.functions.months_between(args_0, args_1, args_2)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.date_trunc(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument, args_2: FunctionArgument): Array<Column> => [api.functions.timediff(args_0, args_1, args_2)];
(): Array<Column> => [api.functions.current_timestamp()];
(): Array<Column> => [api.functions.now()];
(): Array<Column> => [api.functions.current_date()];
(): Array<Column> => [api.functions.curdate()];
(): Array<Column> => [api.functions.current_timezone()];
(args_0: FunctionArgument): Array<Column> => [api.functions.unix_date(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.date_from_unix_date(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.unix_seconds(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.unix_millis(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.unix_micros(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.timestamp_seconds(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.timestamp_millis(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.timestamp_micros(args_0)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.from_utc_timestamp(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.to_utc_timestamp(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument, args_2?: FunctionArgument): Array<Column> => [api.functions.convert_timezone(args_0, args_1), api.functions.convert_timezone(args_0, args_1, args_2)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.date_part(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.datepart(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.extract(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.date_format(args_0, args_1)];
(args_0: FunctionArgument, args_1?: FunctionArgument): Array<Column> => [api.functions.from_unixtime(args_0), api.functions.from_unixtime(args_0, args_1)];
(args_0: FunctionArgument, args_1?: FunctionArgument): Array<Column> => [api.functions.to_timestamp(args_0), api.functions.to_timestamp(args_0, args_1)];
(args_0: FunctionArgument, args_1?: FunctionArgument): Array<Column> => [api.functions.to_timestamp_ltz(args_0), api.functions.to_timestamp_ltz(args_0, args_1)];
(args_0: FunctionArgument, args_1?: FunctionArgument): Array<Column> => [api.functions.try_to_timestamp(args_0), api.functions.try_to_timestamp(args_0, args_1)];
(args_0: FunctionArgument, args_1?: FunctionArgument): Array<Column> => [api.functions.to_timestamp_ntz(args_0), api.functions.to_timestamp_ntz(args_0, args_1)];
(args_0: FunctionArgument, args_1?: FunctionArgument): Array<Column> => [api.functions.to_date(args_0), api.functions.to_date(args_0, args_1)];
(args_0: FunctionArgument, args_1?: FunctionArgument): Array<Column> => [api.functions.try_to_date(args_0), api.functions.try_to_date(args_0, args_1)];
(args_0: FunctionArgument, args_1?: FunctionArgument): Array<Column> => [api.functions.to_unix_timestamp(args_0), api.functions.to_unix_timestamp(args_0, args_1)];
(args_0?: FunctionArgument, args_1?: FunctionArgument): Array<Column> => [api.functions.unix_timestamp(), api.functions.unix_timestamp(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument, args_2?: FunctionArgument): Array<Column> => [api.functions.nth_value(args_0, args_1), api.functions.nth_value(args_0, args_1, args_2)];
(): Array<Column> => [api.functions.row_number()];
(...args: FunctionArgument[]): Array<Column> => [api.functions.dense_rank(), api.functions.dense_rank(...args)];
(...args: FunctionArgument[]): Array<Column> => [api.functions.percent_rank(), api.functions.percent_rank(...args)];
(): Array<Column> => [api.functions.cume_dist()];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.array_repeat(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.array_append(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.array_prepend(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument, args_2: FunctionArgument): Array<Column> => [api.functions.array_insert(args_0, args_1, args_2)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.array_remove(args_0, args_1)];
(args_0: FunctionArgument): Array<Column> => [api.functions.array_compact(args_0)];
(args_0: FunctionArgument, args_1?: FunctionArgument): Array<Column> => [api.functions.sort_array(args_0), api.functions.sort_array(args_0, args_1)];
(...args: FunctionArgument[]): Array<Column> => [api.functions.arrays_zip(), api.functions.arrays_zip(...args)];
(args_0: FunctionArgument): Array<Column> => [api.functions.cardinality(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.array_size(args_0)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.element_at(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.try_element_at(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.array_contains(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.array_position(args_0, args_1)];
(args_0: FunctionArgument): Array<Column> => [api.functions.array_min(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.array_max(args_0)];
(args_0: FunctionArgument, args_1: FunctionArgument, args_2?: FunctionArgument): Array<Column> => [api.functions.array_join(args_0, args_1), api.functions.array_join(args_0, args_1, args_2)];
(args_0: FunctionArgument): Array<Column> => [api.functions.array_distinct(args_0)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.array_union(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.array_intersect(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.array_except(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.arrays_overlap(args_0, args_1)];
(args_0: FunctionArgument): Array<Column> => [api.functions.explode_outer(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.posexplode_outer(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.inline_outer(args_0)];
(args_0: FunctionArgument, args_1: FunctionArgument, args_2: Column | ColumnCallback, args_3?: Column | ColumnCallback | undefined): Array<Column> => [api.functions.reduce(args_0, args_1, args_2), api.functions.reduce(args_0, args_1, args_2, args_3)];
(args_0: FunctionArgument, args_1?: Column | ColumnCallback | undefined): Array<Column> => [api.functions.array_sort(args_0), api.functions.array_sort(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument, args_2: Column | ColumnCallback): Array<Column> => [api.functions.zip_with(args_0, args_1, args_2)];
(args_0: FunctionArgument, args_1: Column | ColumnCallback): Array<Column> => [api.functions.map_filter(args_0, args_1)];
(args_0: FunctionArgument, args_1: Column | ColumnCallback): Array<Column> => [api.functions.transform_keys(args_0, args_1)];
(args_0: FunctionArgument, args_1: Column | ColumnCallback): Array<Column> => [api.functions.transform_values(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument, args_2: Column | ColumnCallback): Array<Column> => [api.functions.map_zip_with(args_0, args_1, args_2)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.map_from_arrays(args_0, args_1)];
(args_0: FunctionArgument): Array<Column> => [api.functions.map_from_entries(args_0)];
(...args: FunctionArgument[]): Array<Column> => [api.functions.map_concat(), api.functions.map_concat(...args)];
(args_0: FunctionArgument, args_1?: FunctionArgument, args_2?: FunctionArgument): Array<Column> => [api.functions.str_to_map(args_0), api.functions.str_to_map(args_0, args_1, args_2)];
(args_0: FunctionArgument): Array<Column> => [api.functions.map_keys(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.map_values(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.map_entries(args_0)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.map_contains_key(args_0, args_1)];
(args_0: FunctionArgument): Array<Column> => [api.functions.octet_length(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.bit_length(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.ucase(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.lcase(args_0)];
(args_0: FunctionArgument, ...args: FunctionArgument[]): Array<Column> => [api.functions.concat_ws(args_0), api.functions.concat_ws(args_0, ...args)];
(args_0: FunctionArgument): Array<Column> => [api.functions.char(args_0)];
(args_0: FunctionArgument, args_1?: FunctionArgument): Array<Column> => [api.functions.to_binary(args_0), api.functions.to_binary(args_0, args_1)];
(args_0: FunctionArgument, args_1?: FunctionArgument): Array<Column> => [api.functions.try_to_binary(args_0), api.functions.try_to_binary(args_0, args_1)];
(args_0: FunctionArgument): Array<Column> => [api.functions.is_valid_utf8(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.make_valid_utf8(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.validate_utf8(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.try_validate_utf8(args_0)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.regexp(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.regexp_like(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument, args_2?: FunctionArgument): Array<Column> => [api.functions.regexp_extract(args_0, args_1), api.functions.regexp_extract(args_0, args_1, args_2)];
(args_0: FunctionArgument, args_1: FunctionArgument, args_2?: FunctionArgument): Array<Column> => [api.functions.regexp_extract_all(args_0, args_1), api.functions.regexp_extract_all(args_0, args_1, args_2)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.regexp_substr(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.regexp_count(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument, args_2?: FunctionArgument): Array<Column> => [api.functions.regexp_instr(args_0, args_1), api.functions.regexp_instr(args_0, args_1, args_2)];
(args_0: FunctionArgument, args_1: FunctionArgument, args_2: FunctionArgument, args_3?: FunctionArgument): Array<Column> => [api.functions.regexp_replace(args_0, args_1, args_2), api.functions.regexp_replace(args_0, args_1, args_2, args_3)];
(args_0: FunctionArgument, args_1: FunctionArgument, args_2?: FunctionArgument): Array<Column> => [api.functions.position(args_0, args_1), api.functions.position(args_0, args_1, args_2)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.find_in_set(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument, args_2: FunctionArgument): Array<Column> => [api.functions.split_part(args_0, args_1, args_2)];
(args_0: FunctionArgument, args_1: FunctionArgument, args_2: FunctionArgument): Array<Column> => [api.functions.substring_index(args_0, args_1, args_2)];
(args_0: FunctionArgument): Array<Column> => [api.functions.luhn_check(args_0)];
(args_0: FunctionArgument, args_1: FunctionArgument, args_2?: FunctionArgument): Array<Column> => [api.functions.parse_url(args_0, args_1), api.functions.parse_url(args_0, args_1, args_2)];
(args_0: FunctionArgument, args_1: FunctionArgument, args_2?: FunctionArgument): Array<Column> => [api.functions.try_parse_url(args_0, args_1), api.functions.try_parse_url(args_0, args_1, args_2)];
(args_0: FunctionArgument): Array<Column> => [api.functions.url_encode(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.url_decode(args_0)];
(args_0: FunctionArgument): Array<Column> => [api.functions.try_url_decode(args_0)];
(args_0: FunctionArgument, ...args: FunctionArgument[]): Array<Column> => [api.functions.format_string(args_0), api.functions.format_string(args_0, ...args)];
(args_0: FunctionArgument, ...args: FunctionArgument[]): Array<Column> => [api.functions.printf(args_0), api.functions.printf(args_0, ...args)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.format_number(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.to_number(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.try_to_number(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.to_char(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.to_varchar(args_0, args_1)];
(args_0: FunctionArgument, args_1: FunctionArgument, args_2?: FunctionArgument, args_3?: FunctionArgument): Array<Column> => [api.functions.window(args_0, args_1), api.functions.window(args_0, args_1, args_2, args_3)];
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.functions.session_window(args_0, args_1)];
(args_0: FunctionArgument): Array<Column> => [api.functions.window_time(args_0)];
(name: string): Array<Column> => [api.functions.col(name)];
(name: string): Array<Column> => [api.functions.column(name)];
(value: ColumnOrLiteral): Array<Column> => [api.functions.lit(value)];
(text: string): Array<Column> => [api.functions.expr(text)];
(condition: Column, value: ColumnOrLiteral): Array<Column> => [api.functions.when(condition, value)];
<T>(frame: DataFrame<T>): Array<DataFrame<T>> => [api.functions.broadcast<T>(frame)];
(name: string, ...args: (FunctionArgument | ColumnCallback)[]): Array<Column> => [api.functions.call_function(name), api.functions.call_function(name, ...args)];
(source?: ColumnOrLiteral): Array<Column> => [api.functions.count(), api.functions.count(source)];
(source: ColumnOrName): Array<Column> => [api.functions.asc(source)];
(source: ColumnOrName): Array<Column> => [api.functions.asc_nulls_first(source)];
(source: ColumnOrName): Array<Column> => [api.functions.asc_nulls_last(source)];
(source: ColumnOrName): Array<Column> => [api.functions.desc(source)];
(source: ColumnOrName): Array<Column> => [api.functions.desc_nulls_first(source)];
(source: ColumnOrName): Array<Column> => [api.functions.desc_nulls_last(source)];
(condition: ColumnOrName): Array<Column> => [api.functions.not(condition)];
(source: ColumnOrName): Array<Column> => [api.functions.negate(source)];
(source: ColumnOrName): Array<Column> => [api.functions.bitwise_not(source)];
(name: string, ...args: (FunctionArgument | ColumnCallback)[]): Array<Column> => [api.functions.call_udf(name), api.functions.call_udf(name, ...args)];
(first: ColumnOrName<unknown> | readonly ColumnOrName<unknown>[], ...more: Columns): Array<Column> => [api.functions.count_distinct(first), api.functions.count_distinct(first, ...more)];
(first: ColumnOrName<unknown> | readonly ColumnOrName<unknown>[], ...more: Columns): Array<Column> => [api.functions.countDistinct(first), api.functions.countDistinct(first, ...more)];
(source: ColumnOrName): Array<Column> => [api.functions.sum_distinct(source)];
(source: ColumnOrName, delimiter?: ColumnOrLiteral): Array<Column> => [api.functions.listagg_distinct(source), api.functions.listagg_distinct(source, delimiter)];
(source: ColumnOrName, delimiter?: ColumnOrLiteral): Array<Column> => [api.functions.string_agg_distinct(source), api.functions.string_agg_distinct(source, delimiter)];
(source: ColumnOrName): Array<Column> => [api.functions.grouping(source)];
(...columns: Columns): Array<Column> => [api.functions.grouping_id(), api.functions.grouping_id(...columns)];
(...keysAndValues: FunctionArgument[]): Array<Column> => [api.functions.create_map(), api.functions.create_map(...keysAndValues)];
(unit: string, quantity: ColumnOrLiteral, timestamp: ColumnOrLiteral): Array<Column> => [api.functions.timestamp_add(unit, quantity, timestamp)];
(unit: string, start: ColumnOrLiteral, end: ColumnOrLiteral): Array<Column> => [api.functions.timestamp_diff(unit, start, end)];
(text: ColumnOrName, characters?: ColumnOrName | undefined): Array<Column> => [api.functions.trim(text), api.functions.trim(text, characters)];
(text: ColumnOrName, characters?: ColumnOrName | undefined): Array<Column> => [api.functions.ltrim(text), api.functions.ltrim(text, characters)];
(text: ColumnOrName, characters?: ColumnOrName | undefined): Array<Column> => [api.functions.rtrim(text), api.functions.rtrim(text, characters)];
(fn: ScalarFunction, returnType?: string | DataType | undefined): Array<UserDefinedFunction> => [api.functions.udf(fn), api.functions.udf(fn, returnType)];

// greatest
(args_0: FunctionArgument, args_1: FunctionArgument, ...args: FunctionArgument[]): Array<Column> => [api.greatest(args_0, args_1), api.greatest(args_0, args_1, ...args)];

// hash
(args_0: FunctionArgument, ...args: FunctionArgument[]): Array<Column> => [api.hash(args_0), api.hash(args_0, ...args)];

// hour
(args_0: FunctionArgument): Array<Column> => [api.hour(args_0)];

// isnan
(args_0: FunctionArgument): Array<Column> => [api.isnan(args_0)];

// isnull
(args_0: FunctionArgument): Array<Column> => [api.isnull(args_0)];

// lag
(args_0: FunctionArgument, args_1?: FunctionArgument, args_2?: FunctionArgument, args_3?: FunctionArgument): Array<Column> => [api.lag(args_0), api.lag(args_0, args_1, args_2, args_3)];

// last
(args_0: FunctionArgument, args_1?: FunctionArgument): Array<Column> => [api.last(args_0), api.last(args_0, args_1)];

// lead
(args_0: FunctionArgument, args_1?: FunctionArgument, args_2?: FunctionArgument, args_3?: FunctionArgument): Array<Column> => [api.lead(args_0), api.lead(args_0, args_1, args_2, args_3)];

// least
(args_0: FunctionArgument, args_1: FunctionArgument, ...args: FunctionArgument[]): Array<Column> => [api.least(args_0, args_1), api.least(args_0, args_1, ...args)];

// length
(args_0: FunctionArgument): Array<Column> => [api.length(args_0)];

// lit
(value: ColumnOrLiteral): Array<Column> => [api.lit(value)];

// log
(args_0: FunctionArgument, args_1?: FunctionArgument): Array<Column> => [api.log(args_0), api.log(args_0, args_1)];

// lower
(args_0: FunctionArgument): Array<Column> => [api.lower(args_0)];

// max
(args_0: FunctionArgument): Array<Column> => [api.max(args_0)];

// mean
(args_0: FunctionArgument): Array<Column> => [api.mean(args_0)];

// min
(args_0: FunctionArgument): Array<Column> => [api.min(args_0)];

// minute
(args_0: FunctionArgument): Array<Column> => [api.minute(args_0)];

// moduleExport
<F extends (...args: any[]) => unknown>(module: string | URL, name?: string | undefined): Array<F> => [api.moduleExport<F>(module), api.moduleExport<F>(module, name)];

// monotonically_increasing_id
(): Array<Column> => [api.monotonically_increasing_id()];

// month
(args_0: FunctionArgument): Array<Column> => [api.month(args_0)];

// not
(condition: ColumnOrName): Array<Column> => [api.not(condition)];

// ntile
(args_0?: FunctionArgument): Array<Column> => [api.ntile(), api.ntile(args_0)];

// pow
(args_0: FunctionArgument, args_1: FunctionArgument): Array<Column> => [api.pow(args_0, args_1)];

// rand
(args_0?: FunctionArgument): Array<Column> => [api.rand(), api.rand(args_0)];

// rank
(...args: FunctionArgument[]): Array<Column> => [api.rank(), api.rank(...args)];

// regexp_extract
(args_0: FunctionArgument, args_1: FunctionArgument, args_2?: FunctionArgument): Array<Column> => [api.regexp_extract(args_0, args_1), api.regexp_extract(args_0, args_1, args_2)];

// regexp_replace
(args_0: FunctionArgument, args_1: FunctionArgument, args_2: FunctionArgument, args_3?: FunctionArgument): Array<Column> => [api.regexp_replace(args_0, args_1, args_2), api.regexp_replace(args_0, args_1, args_2, args_3)];

// round
(args_0: FunctionArgument, args_1?: FunctionArgument): Array<Column> => [api.round(args_0), api.round(args_0, args_1)];

// row_number
(): Array<Column> => [api.row_number()];

// size
(args_0: FunctionArgument): Array<Column> => [api.size(args_0)];

// spark_partition_id
(): Array<Column> => [api.spark_partition_id()];

// split
(args_0: FunctionArgument, args_1: FunctionArgument, args_2?: FunctionArgument): Array<Column> => [api.split(args_0, args_1), api.split(args_0, args_1, args_2)];

// sqrt
(args_0: FunctionArgument): Array<Column> => [api.sqrt(args_0)];

// stddev
(args_0: FunctionArgument): Array<Column> => [api.stddev(args_0)];

// struct
(...args: FunctionArgument[]): Array<Column> => [api.struct(), api.struct(...args)];

// substring
(args_0: FunctionArgument, args_1: FunctionArgument, args_2?: FunctionArgument): Array<Column> => [api.substring(args_0, args_1), api.substring(args_0, args_1, args_2)];

// sum
(args_0: FunctionArgument): Array<Column> => [api.sum(args_0)];

// to_date
(args_0: FunctionArgument, args_1?: FunctionArgument): Array<Column> => [api.to_date(args_0), api.to_date(args_0, args_1)];

// to_timestamp
(args_0: FunctionArgument, args_1?: FunctionArgument): Array<Column> => [api.to_timestamp(args_0), api.to_timestamp(args_0, args_1)];

// trim
(text: ColumnOrName, characters?: ColumnOrName | undefined): Array<Column> => [api.trim(text), api.trim(text, characters)];

// udf
(fn: ScalarFunction, returnType?: string | DataType | undefined): Array<UserDefinedFunction> => [api.udf(fn), api.udf(fn, returnType)];

// upper
(args_0: FunctionArgument): Array<Column> => [api.upper(args_0)];

// variance
(args_0: FunctionArgument): Array<Column> => [api.variance(args_0)];

// when
(condition: Column, value: ColumnOrLiteral): Array<Column> => [api.when(condition, value)];

// year
(args_0: FunctionArgument): Array<Column> => [api.year(args_0)];

// AccumulatorParam
<T>(it: { zero(initial: T): T; addInPlace(total: T, added: T): T; }): AccumulatorParam<T> => it;

// ActionOptions
(it: { readonly signal?: AbortSignal; }): ActionOptions => it;

// Advice
(it: Advice, value: AdviceKind): [string, typeof it.kind] => [it.kind, value];
(it: Advice): string => it.problem;
(it: Advice): string => it.fix;
(it: Advice): number | undefined => it.stageId;

// AdviceKind
(it: 'skewed-key' | 'too-few-partitions' | 'too-many-partitions' | 'needless-repartition' | 'small-files' | 'bucketing' | 'caching' | 'spill' | 'group-by-key' | 'calling-thread'): AdviceKind => it;

// CatalogMetadata
(it: CatalogMetadata): string => it.name;
(it: CatalogMetadata): string | null => it.description;

// CollectOptions
(it: { readonly rowMode?: 'object' | 'array'; readonly signal?: AbortSignal; }): CollectOptions => it;

// ColumnMetadata
(it: ColumnMetadata): string => it.dataType;
(it: ColumnMetadata): boolean => it.nullable;
(it: ColumnMetadata): boolean => it.isPartition;
(it: ColumnMetadata): boolean => it.isBucket;
(it: ColumnMetadata): string => it.name;
(it: ColumnMetadata): string | null => it.description;

// ColumnName
<T>(it: (keyof T & string) | (string & Record<never, never>)): ColumnName<T> => it;

// ColumnOrLiteral
(it: Column | Literal): ColumnOrLiteral => it;

// ColumnOrName
<T>(it: Column | ColumnName<T>): ColumnOrName<T> => it;

// CreateTableOptions
(it: { readonly path?: string; readonly source?: string; readonly schema?: string | StructType; readonly description?: string; readonly options?: Options; }): CreateTableOptions => it;

// DatabaseMetadata
(it: DatabaseMetadata): string => it.catalog;
(it: DatabaseMetadata): string => it.locationUri;
(it: DatabaseMetadata): string => it.name;
(it: DatabaseMetadata): string | null => it.description;

// ExplainMode
(it: 'simple' | 'extended' | 'formatted' | 'cost' | 'codegen' | 'rules' | 'analyze'): ExplainMode => it;

// FunctionMetadata
(it: FunctionMetadata): boolean => it.isTemporary;
(it: FunctionMetadata): string => it.name;
(it: FunctionMetadata): string | null => it.description;

// JobEndEvent
(it: JobEndEvent): number => it.jobId;
(it: JobEndEvent, value: EndStatus): [string, typeof it.status] => [it.status, value];
(it: JobEndEvent): string | undefined => it.error;
(it: JobEndEvent): number => it.durationMs;
(it: JobEndEvent): readonly PlanNode[] => it.plans;
(it: JobEndEvent): readonly Advice[] => it.advice;
(it: JobEndEvent): 'jobEnd' => it.type;
(it: JobEndEvent): number => it.time;

// JobStartEvent
(it: JobStartEvent): number => it.jobId;
(it: JobStartEvent): number | undefined => it.parentJobId;
(it: JobStartEvent): string => it.action;
(it: JobStartEvent): string | undefined => it.sql;
(it: JobStartEvent): Readonly<Record<string, string>> => it.settings;
(it: JobStartEvent): 'jobStart' => it.type;
(it: JobStartEvent): number => it.time;

// JoinType
(it: 'inner' | 'cross' | 'outer' | 'full' | 'fullouter' | 'full_outer' | 'left' | 'leftouter' | 'left_outer' | 'right' | 'rightouter' | 'right_outer' | 'semi' | 'leftsemi' | 'left_semi' | 'anti' | 'leftanti' | 'left_anti'): JoinType => it;

// Literal
(it: null | undefined | boolean | number | bigint | string | Date | Uint8Array | readonly ColumnOrLiteral[] | ReadonlyMap<ColumnOrLiteral, ColumnOrLiteral> | { readonly [field: string]: ColumnOrLiteral; }): Literal => it;

// PairRDD
<K, V>(it: RDD<[ K, V ]>): PairRDD<K, V> => it;
<K, V>(it: PairRDD<K, V>): RDD<[ K, V ]> => it;

// PlanNode
(it: PlanNode): string => it.name;
(it: PlanNode): string => it.summary;
(it: PlanNode): number | undefined => it.stageId;
(it: PlanNode): number | undefined => it.rows;
(it: PlanNode): number | undefined => it.timeMs;
(it: PlanNode): number | undefined => it.spilledBytes;
(it: PlanNode): number | undefined => it.shuffleBytes;
(it: PlanNode): readonly number[] | undefined => it.partitionBytes;
(it: PlanNode): string | undefined => it.adaptation;
(it: PlanNode): readonly PlanNode[] => it.children;

// Row
(it: Record<string, any>): Row => it;
(it: Row): Record<string, any> => it;

// SaveMode
(it: 'append' | 'overwrite' | 'ignore' | 'error' | 'errorifexists' | 'default'): SaveMode => it;

// ShowOptions
(it: { readonly n?: number; readonly truncate?: boolean | number; readonly vertical?: boolean; readonly signal?: AbortSignal; }): ShowOptions => it;

// SparkEvent
(it: JobEndEvent): [Extract<SparkEvent, JobEndEvent>] extends [never] ? never : JobEndEvent => it;
(it: JobStartEvent): [Extract<SparkEvent, JobStartEvent>] extends [never] ? never : JobStartEvent => it;
(it: ApplicationStartEvent): [Extract<SparkEvent, ApplicationStartEvent>] extends [never] ? never : ApplicationStartEvent => it;
(it: ApplicationEndEvent): [Extract<SparkEvent, ApplicationEndEvent>] extends [never] ? never : ApplicationEndEvent => it;
(it: JobPlanEvent): [Extract<SparkEvent, JobPlanEvent>] extends [never] ? never : JobPlanEvent => it;
(it: StageStartEvent): [Extract<SparkEvent, StageStartEvent>] extends [never] ? never : StageStartEvent => it;
(it: StageEndEvent): [Extract<SparkEvent, StageEndEvent>] extends [never] ? never : StageEndEvent => it;
(it: TaskStartEvent): [Extract<SparkEvent, TaskStartEvent>] extends [never] ? never : TaskStartEvent => it;
(it: TaskEndEvent): [Extract<SparkEvent, TaskEndEvent>] extends [never] ? never : TaskEndEvent => it;
(it: CacheUpdateEvent): [Extract<SparkEvent, CacheUpdateEvent>] extends [never] ? never : CacheUpdateEvent => it;

// SparkListener
(it: { onJobStart?(event: JobStartEvent): void; onJobEnd?(event: JobEndEvent): void; onStageStart?(event: StageStartEvent): void; onStageEnd?(event: StageEndEvent): void; onTaskStart?(event: TaskStartEvent): void; onTaskEnd?(event: TaskEndEvent): void; onEvent?(event: SparkEvent): void; }): SparkListener => it;

// StageEndEvent
(it: StageEndEvent): number => it.jobId;
(it: StageEndEvent): number => it.stageId;
(it: StageEndEvent, value: EndStatus): [string, typeof it.status] => [it.status, value];
(it: StageEndEvent): number => it.durationMs;
(it: StageEndEvent): number => it.tasksRun;
(it: StageEndEvent): WorkMetrics => it.metrics;
(it: StageEndEvent): readonly number[] | undefined => it.partitionBytes;
(it: StageEndEvent): 'stageEnd' => it.type;
(it: StageEndEvent): number => it.time;

// StageStartEvent
(it: StageStartEvent): number => it.jobId;
(it: StageStartEvent): number => it.stageId;
(it: StageStartEvent): string => it.name;
(it: StageStartEvent): number => it.numTasks;
(it: StageStartEvent): 'stageStart' => it.type;
(it: StageStartEvent): number => it.time;

// Stats
(it: Stats): number => it.count;
(it: Stats): number => it.sum;
(it: Stats): number => it.mean;
(it: Stats): number => it.min;
(it: Stats): number => it.max;
(it: Stats): number => it.variance;
(it: Stats): number => it.stdev;
(it: Stats): number => it.sampleVariance;
(it: Stats): number => it.sampleStdev;

// TableMetadata
(it: TableMetadata): string | null => it.catalog;
(it: TableMetadata): readonly string[] => it.namespace;
(it: TableMetadata): string | null => it.database;
(it: TableMetadata, value: 'MANAGED' | 'EXTERNAL' | 'VIEW' | 'TEMPORARY'): [string, typeof it.tableType] => [it.tableType, value];
(it: TableMetadata): boolean => it.isTemporary;
(it: TableMetadata): string => it.name;
(it: TableMetadata): string | null => it.description;

// TaskEndEvent
(it: TaskEndEvent, value: EndStatus): [string, typeof it.status] => [it.status, value];
(it: TaskEndEvent): string | undefined => it.error;
(it: TaskEndEvent): number => it.durationMs;
(it: TaskEndEvent): number => it.tasksDone;
(it: TaskEndEvent): WorkMetrics | undefined => it.metrics;
(it: TaskEndEvent): number => it.jobId;
(it: TaskEndEvent): number => it.stageId;
(it: TaskEndEvent): number => it.taskId;
(it: TaskEndEvent): number => it.partition;
(it: TaskEndEvent): number => it.worker;
(it: TaskEndEvent): 'taskEnd' => it.type;
(it: TaskEndEvent): number => it.time;

// TaskStartEvent
(it: TaskEvent<'taskStart'>): TaskStartEvent => it;
(it: TaskStartEvent): TaskEvent<'taskStart'> => it;

// UserDefinedFunction
(it: UserDefinedFunction, ...columns: ColumnOrName[]): Array<Column> => [it(), it(...columns)];
(it: UserDefinedFunction): Array<UserDefinedFunction> => [it.asNondeterministic()];
(it: UserDefinedFunction, name: string): Array<UserDefinedFunction> => [it.withName(name)];

// WorkMetrics
(it: WorkMetrics): number => it.busyMs;
(it: WorkMetrics): number => it.inputRows;
(it: WorkMetrics): number => it.shuffleBytes;
(it: WorkMetrics): number => it.spilledBytes;
(it: WorkMetrics): number => it.peakMemoryBytes;
