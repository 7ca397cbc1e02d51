/**
 * The part of the Spark Connect protocol that partita uses: each field's number and type. `npm run test:cluster` checks
 * it against Spark's own definitions. It says only what the wire needs, so an enum is an int32, a map is a list of
 * entries, and the members of a oneof are fields of which one is set.
 */
const SESSION = { sessionId: [1, 'string'], userContext: [2, 'UserContext'] } as const;
const INPUT = { input: [1, 'Relation'] } as const;
const SIDES = { left: [1, 'Relation'], right: [2, 'Relation'], joinCondition: [3, 'Expression'], joinType: [4, 'int32'] } as const;

export const MESSAGES = {
  Empty: {},
  KeyValue: { key: [1, 'string'], value: [2, 'string'] },
  UserContext: { userId: [1, 'string'] },
  ErrorInfo: { metadata: [3, 'KeyValue[]'] },

  Plan: { root: [1, 'Relation'], command: [2, 'Command'] },
  ExecutePlanRequest: {
    ...SESSION, plan: [3, 'Plan'], clientType: [4, 'string'], requestOptions: [5, 'RequestOption[]'], operationId: [6, 'string'],
    clientObservedServerSideSessionId: [8, 'string'],
  },
  RequestOption: { reattachOptions: [1, 'ReattachOptions'] },
  ReattachOptions: { reattachable: [1, 'bool'] },
  ExecutePlanResponse: {
    arrowBatch: [2, 'ArrowBatch'], sqlCommandResult: [5, 'OfRelation'], schema: [7, 'DataType'], responseId: [13, 'string'],
    resultComplete: [14, 'Empty'], serverSideSessionId: [15, 'string'], executionProgress: [18, 'Progress'],
    checkpointCommandResult: [19, 'CheckpointResult'],
  },
  Progress: { stages: [1, 'Empty[]'] },
  ArrowBatch: { rowCount: [1, 'int64'], data: [2, 'bytes'] },
  ReattachExecuteRequest: {
    ...SESSION, operationId: [3, 'string'], clientType: [4, 'string'], lastResponseId: [5, 'string'],
    clientObservedServerSideSessionId: [6, 'string'],
  },
  ReleaseExecuteRequest: { ...SESSION, operationId: [3, 'string'], clientType: [4, 'string'], releaseAll: [5, 'Empty'] },
  InterruptRequest: { ...SESSION, clientType: [3, 'string'], interruptType: [4, 'int32'], operationId: [6, 'string'] },
  InterruptResponse: { interruptedIds: [2, 'string[]'] },
  ReleaseSessionRequest: { ...SESSION, clientType: [3, 'string'] },

  AnalyzePlanRequest: {
    ...SESSION, clientType: [3, 'string'], schema: [4, 'OfPlan'], explain: [5, 'Explain'], inputFiles: [9, 'OfPlan'],
    persist: [14, 'Persist'], unpersist: [15, 'OfRelation'], getStorageLevel: [16, 'OfRelation'],
    clientObservedServerSideSessionId: [17, 'string'],
  },
  OfPlan: { plan: [1, 'Plan'] },
  OfRelation: { relation: [1, 'Relation'] },
  Explain: { plan: [1, 'Plan'], explainMode: [2, 'int32'] },
  Persist: { relation: [1, 'Relation'], storageLevel: [2, 'StorageLevel'] },
  StorageLevel: {
    useDisk: [1, 'bool'], useMemory: [2, 'bool'], useOffHeap: [3, 'bool'], deserialized: [4, 'bool'], replication: [5, 'int32'],
  },
  AnalyzePlanResponse: {
    schema: [2, 'SchemaResult'], explain: [3, 'ExplainResult'], inputFiles: [7, 'InputFilesResult'],
    getStorageLevel: [14, 'StorageLevelResult'], serverSideSessionId: [15, 'string'],
  },
  SchemaResult: { schema: [1, 'DataType'] },
  ExplainResult: { explainString: [1, 'string'] },
  InputFilesResult: { files: [1, 'string[]'] },
  StorageLevelResult: { storageLevel: [1, 'StorageLevel'] },

  ConfigRequest: {
    ...SESSION, operation: [3, 'ConfigOperation'], clientType: [4, 'string'], clientObservedServerSideSessionId: [8, 'string'],
  },
  ConfigOperation: { set: [1, 'ConfigSet'], unset: [6, 'ConfigUnset'] },
  ConfigSet: { pairs: [1, 'KeyValue[]'] },
  ConfigUnset: { keys: [1, 'string[]'] },
  ConfigResponse: { serverSideSessionId: [4, 'string'] },

  AddArtifactsRequest: {
    ...SESSION, batch: [3, 'ArtifactBatch'], clientType: [6, 'string'], clientObservedServerSideSessionId: [7, 'string'],
  },
  ArtifactBatch: { artifacts: [1, 'Artifact[]'] },
  Artifact: { name: [1, 'string'], data: [2, 'ArtifactChunk'] },
  ArtifactChunk: { data: [1, 'bytes'], crc: [2, 'int64'] },
  AddArtifactsResponse: { artifacts: [1, 'ArtifactSummary[]'] },
  ArtifactSummary: { isCrcSuccessful: [2, 'bool'] },

  Command: {
    writeOperation: [2, 'WriteOperation'], createDataframeView: [3, 'CreateView'], sqlCommand: [5, 'SqlCommand'],
    checkpointCommand: [14, 'Checkpoint'],
  },
  Checkpoint: { relation: [1, 'Relation'], local: [2, 'bool'], eager: [3, 'bool'], storageLevel: [4, 'StorageLevel'] },
  CheckpointResult: { relation: [1, 'StoredRelation'] },
  StoredRelation: { relationId: [1, 'string'] },
  SqlCommand: { input: [6, 'Relation'] },
  CreateView: { ...INPUT, name: [2, 'string'], isGlobal: [3, 'bool'], replace: [4, 'bool'] },
  WriteOperation: {
    ...INPUT, source: [2, 'string'], path: [3, 'string'], table: [4, 'SaveTable'], mode: [5, 'int32'], sortColumnNames: [6, 'string[]'],
    partitioningColumns: [7, 'string[]'], bucketBy: [8, 'BucketBy'], options: [9, 'KeyValue[]'],
  },
  SaveTable: { tableName: [1, 'string'], saveMethod: [2, 'int32'] },
  BucketBy: { bucketColumnNames: [1, 'string[]'], numBuckets: [2, 'int32'] },

  Relation: {
    common: [1, 'RelationCommon'], read: [2, 'Read'], project: [3, 'Project'], filter: [4, 'Filter'], join: [5, 'Join'],
    setOp: [6, 'SetOperation'], sort: [7, 'Sort'], limit: [8, 'Limit'], aggregate: [9, 'Aggregate'], sql: [10, 'Sql'],
    localRelation: [11, 'LocalRelation'], sample: [12, 'Sample'], offset: [13, 'Offset'], deduplicate: [14, 'Deduplicate'],
    range: [15, 'Range'], subqueryAlias: [16, 'SubqueryAlias'], repartition: [17, 'Repartition'], toDf: [18, 'ToDf'],
    withColumnsRenamed: [19, 'WithColumnsRenamed'], drop: [21, 'Drop'], withColumns: [23, 'WithColumns'],
    hint: [24, 'Hint'], unpivot: [25, 'Unpivot'], repartitionByExpression: [27, 'RepartitionByExpression'],
    withRelations: [41, 'WithRelations'], lateralJoin: [44, 'LateralJoin'], chunkedCachedLocalRelation: [45, 'CachedChunks'],
    cachedRemoteRelation: [37, 'StoredRelation'], catalog: [200, 'Catalog'],
  },
  RelationCommon: { planId: [2, 'int64'] },
  Read: { namedTable: [1, 'NamedTable'], dataSource: [2, 'DataSource'] },
  NamedTable: { unparsedIdentifier: [1, 'string'] },
  DataSource: { format: [1, 'string'], schema: [2, 'string'], options: [3, 'KeyValue[]'], paths: [4, 'string[]'] },
  Project: { ...INPUT, expressions: [3, 'Expression[]'] },
  Filter: { ...INPUT, condition: [2, 'Expression'] },
  Join: { ...SIDES, usingColumns: [5, 'string[]'] },
  LateralJoin: SIDES,
  SetOperation: {
    leftInput: [1, 'Relation'], rightInput: [2, 'Relation'], setOpType: [3, 'int32'], isAll: [4, 'bool'], byName: [5, 'bool'],
    allowMissingColumns: [6, 'bool'],
  },
  Sort: { ...INPUT, order: [2, 'SortOrder[]'], isGlobal: [3, 'bool'] },
  Limit: { ...INPUT, limit: [2, 'int32'] },
  Offset: { ...INPUT, offset: [2, 'int32'] },
  Aggregate: {
    ...INPUT, groupType: [2, 'int32'], groupingExpressions: [3, 'Expression[]'], aggregateExpressions: [4, 'Expression[]'],
    pivot: [5, 'Pivot'], groupingSets: [6, 'GroupingSet[]'],
  },
  Pivot: { col: [1, 'Expression'], values: [2, 'Literal[]'] },
  GroupingSet: { groupingSet: [1, 'Expression[]'] },
  Sql: { query: [1, 'string'], namedArguments: [4, 'SqlArgument[]'], posArguments: [5, 'Expression[]'] },
  SqlArgument: { key: [1, 'string'], value: [2, 'Expression'] },
  LocalRelation: { data: [1, 'bytes'] },
  CachedChunks: { dataHashes: [1, 'string[]'], schemaHash: [2, 'string'] },
  Sample: { ...INPUT, lowerBound: [2, 'double'], upperBound: [3, 'double'], withReplacement: [4, 'bool'], seed: [5, 'int64'] },
  Deduplicate: { ...INPUT, columnNames: [2, 'string[]'], allColumnsAsKeys: [3, 'bool'] },
  Range: { start: [1, 'int64'], end: [2, 'int64'], step: [3, 'int64'], numPartitions: [4, 'int32'] },
  SubqueryAlias: { ...INPUT, alias: [2, 'string'], qualifier: [3, 'string[]'] },
  Repartition: { ...INPUT, numPartitions: [2, 'int32'], shuffle: [3, 'bool'] },
  RepartitionByExpression: { ...INPUT, partitionExprs: [2, 'Expression[]'], numPartitions: [3, 'int32'] },
  ToDf: { ...INPUT, columnNames: [2, 'string[]'] },
  WithColumnsRenamed: { ...INPUT, renames: [3, 'Rename[]'] },
  Rename: { colName: [1, 'string'], newColName: [2, 'string'] },
  Drop: { ...INPUT, columns: [2, 'Expression[]'], columnNames: [3, 'string[]'] },
  WithColumns: { ...INPUT, aliases: [2, 'Alias[]'] },
  Hint: { ...INPUT, name: [2, 'string'], parameters: [3, 'Expression[]'] },
  Unpivot: {
    ...INPUT, ids: [2, 'Expression[]'], values: [3, 'UnpivotValues'], variableColumnName: [4, 'string'], valueColumnName: [5, 'string'],
  },
  UnpivotValues: { values: [1, 'Expression[]'] },
  WithRelations: { root: [1, 'Relation'], references: [2, 'Relation[]'] },

  Catalog: {
    currentDatabase: [1, 'Empty'], setCurrentDatabase: [2, 'OfDatabase'], listDatabases: [3, 'OfPattern'], listTables: [4, 'Listing'],
    listFunctions: [5, 'Listing'], listColumns: [6, 'OfTable'], getDatabase: [7, 'OfDatabase'], getTable: [8, 'OfTable'],
    getFunction: [9, 'OfFunction'], databaseExists: [10, 'OfDatabase'], tableExists: [11, 'OfTable'], functionExists: [12, 'OfFunction'],
    createTable: [14, 'CreateTable'], dropTempView: [15, 'OfView'], dropGlobalTempView: [16, 'OfView'],
    recoverPartitions: [17, 'OfTableName'], isCached: [18, 'OfTableName'], cacheTable: [19, 'CacheTable'],
    uncacheTable: [20, 'OfTableName'], clearCache: [21, 'Empty'], refreshTable: [22, 'OfTableName'], refreshByPath: [23, 'OfPath'],
    currentCatalog: [24, 'Empty'], listCatalogs: [26, 'OfPattern'],
  },
  OfPath: { path: [1, 'string'] },
  OfDatabase: { dbName: [1, 'string'] },
  OfPattern: { pattern: [1, 'string'] },
  OfTable: { tableName: [1, 'string'], dbName: [2, 'string'] },
  OfTableName: { tableName: [1, 'string'] },
  OfFunction: { functionName: [1, 'string'] },
  OfView: { viewName: [1, 'string'] },
  Listing: { dbName: [1, 'string'], pattern: [2, 'string'] },
  CacheTable: { tableName: [1, 'string'], storageLevel: [2, 'StorageLevel'] },
  CreateTable: {
    tableName: [1, 'string'], path: [2, 'string'], source: [3, 'string'], description: [4, 'string'], schema: [5, 'DataType'],
    options: [6, 'KeyValue[]'],
  },

  Expression: {
    literal: [1, 'Literal'], unresolvedAttribute: [2, 'Attribute'], unresolvedFunction: [3, 'Function'],
    expressionString: [4, 'ExpressionString'], unresolvedStar: [5, 'Star'], alias: [6, 'Alias'], cast: [7, 'Cast'],
    unresolvedRegex: [8, 'Regex'], sortOrder: [9, 'SortOrder'], lambdaFunction: [10, 'Lambda'], window: [11, 'Window'],
    unresolvedExtractValue: [12, 'ExtractValue'], updateFields: [13, 'UpdateFields'],
    unresolvedNamedLambdaVariable: [14, 'LambdaVariable'], subqueryExpression: [21, 'Subquery'],
  },
  Literal: {
    null: [1, 'DataType'], binary: [2, 'bytes'], boolean: [3, 'bool'], byte: [4, 'int32'], short: [5, 'int32'], integer: [6, 'int32'],
    long: [7, 'int64'], float: [10, 'float'], double: [11, 'double'], decimal: [12, 'DecimalValue'], string: [13, 'string'],
    date: [16, 'int32'], timestamp: [17, 'int64'], timestampNtz: [18, 'int64'], calendarInterval: [19, 'IntervalValue'],
    yearMonthInterval: [20, 'int32'], dayTimeInterval: [21, 'int64'], array: [22, 'ArrayValue'], map: [23, 'MapValue'],
    struct: [24, 'StructValue'],
  },
  DecimalValue: { value: [1, 'string'], precision: [2, 'int32'], scale: [3, 'int32'] },
  IntervalValue: { months: [1, 'int32'], days: [2, 'int32'], microseconds: [3, 'int64'] },
  ArrayValue: { elementType: [1, 'DataType'], elements: [2, 'Literal[]'] },
  MapValue: { keyType: [1, 'DataType'], valueType: [2, 'DataType'], keys: [3, 'Literal[]'], values: [4, 'Literal[]'] },
  StructValue: { structType: [1, 'DataType'], elements: [2, 'Literal[]'] },
  Attribute: { unparsedIdentifier: [1, 'string'], planId: [2, 'int64'] },
  Function: { functionName: [1, 'string'], arguments: [2, 'Expression[]'], isDistinct: [3, 'bool'] },
  ExpressionString: { expression: [1, 'string'] },
  Star: { unparsedTarget: [1, 'string'], planId: [2, 'int64'] },
  Alias: { expr: [1, 'Expression'], name: [2, 'string[]'] },
  Cast: { expr: [1, 'Expression'], type: [2, 'DataType'], evalMode: [4, 'int32'] },
  Regex: { colName: [1, 'string'], planId: [2, 'int64'] },
  SortOrder: { child: [1, 'Expression'], direction: [2, 'int32'], nullOrdering: [3, 'int32'] },
  Lambda: { function: [1, 'Expression'], arguments: [2, 'LambdaVariable[]'] },
  LambdaVariable: { nameParts: [1, 'string[]'] },
  Window: { windowFunction: [1, 'Expression'], partitionSpec: [2, 'Expression[]'], orderSpec: [3, 'SortOrder[]'], frameSpec: [4, 'Frame'] },
  Frame: { frameType: [1, 'int32'], lower: [2, 'FrameBound'], upper: [3, 'FrameBound'] },
  FrameBound: { currentRow: [1, 'bool'], unbounded: [2, 'bool'], value: [3, 'Expression'] },
  ExtractValue: { child: [1, 'Expression'], extraction: [2, 'Expression'] },
  UpdateFields: { structExpression: [1, 'Expression'], fieldName: [2, 'string'], valueExpression: [3, 'Expression'] },
  Subquery: { planId: [1, 'int64'], subqueryType: [2, 'int32'], inSubqueryValues: [4, 'Expression[]'] },

  DataType: {
    null: [1, 'Empty'], binary: [2, 'Empty'], boolean: [3, 'Empty'], byte: [4, 'Empty'], short: [5, 'Empty'], integer: [6, 'Empty'],
    long: [7, 'Empty'], float: [8, 'Empty'], double: [9, 'Empty'], decimal: [10, 'DecimalType'], string: [11, 'Empty'],
    char: [12, 'BoundedType'], varChar: [13, 'BoundedType'], date: [14, 'Empty'], timestamp: [15, 'Empty'], timestampNtz: [16, 'Empty'],
    calendarInterval: [17, 'Empty'], yearMonthInterval: [18, 'IntervalType'], dayTimeInterval: [19, 'IntervalType'],
    array: [20, 'ArrayType'], struct: [21, 'StructType'], map: [22, 'MapType'], udt: [23, 'UserType'],
  },
  DecimalType: { scale: [1, 'int32'], precision: [2, 'int32'] },
  BoundedType: { length: [1, 'int32'] },
  IntervalType: { startField: [1, 'int32'], endField: [2, 'int32'] },
  ArrayType: { elementType: [1, 'DataType'], containsNull: [2, 'bool'] },
  StructType: { fields: [1, 'StructField[]'] },
  StructField: { name: [1, 'string'], dataType: [2, 'DataType'], nullable: [3, 'bool'], metadata: [4, 'string'] },
  MapType: { keyType: [1, 'DataType'], valueType: [2, 'DataType'], valueContainsNull: [3, 'bool'] },
  UserType: { sqlType: [5, 'DataType'] },
} as const;

/** Each call's request and response, and which of them is a stream. */
export const METHODS = {
  ExecutePlan: ['ExecutePlanRequest', 'ExecutePlanResponse', 'server'],
  ReattachExecute: ['ReattachExecuteRequest', 'ExecutePlanResponse', 'server'],
  AddArtifacts: ['AddArtifactsRequest', 'AddArtifactsResponse', 'client'],
  AnalyzePlan: ['AnalyzePlanRequest', 'AnalyzePlanResponse', 'neither'],
  Config: ['ConfigRequest', 'ConfigResponse', 'neither'],
  Interrupt: ['InterruptRequest', 'InterruptResponse', 'neither'],
  ReleaseExecute: ['ReleaseExecuteRequest', 'Empty', 'neither'],
  ReleaseSession: ['ReleaseSessionRequest', 'Empty', 'neither'],
} as const;

type Messages = typeof MESSAGES;
export type MessageName = keyof Messages;
export type Method = keyof typeof METHODS;

interface Scalars { bool: boolean; int32: number; int64: bigint; float: number; double: number; string: string; bytes: Uint8Array }

type ValueOf<Type> = Type extends `${infer Item}[]` ? readonly ValueOf<Item>[]
  : Type extends keyof Scalars ? Scalars[Type]
    : Type extends MessageName ? Message<Type> : never;

/** A message as a plain object. */
export type Message<Name extends MessageName> = {
  readonly [Key in keyof Messages[Name]]?: Messages[Name][Key] extends readonly [number, infer Type] ? ValueOf<Type> : never;
};

export type RequestOf<Name extends Method> = Message<(typeof METHODS)[Name][0]>;
export type ResponseOf<Name extends Method> = Message<(typeof METHODS)[Name][1]>;
export type Relation = Message<'Relation'>;
export type Expression = Message<'Expression'>;

export function keyValues(record: Readonly<Record<string, string>>): Message<'KeyValue'>[] {
  return Object.entries(record).map(([key, value]) => ({ key, value }));
}
