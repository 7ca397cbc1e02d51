/** The words in which `explain` shows each physical operator. They are Spark's, so that its users can read them. */
import { field, structOf, typeName } from '../columnar/types.js';
import { exprListText, exprText, sortOrderText, valueText } from '../logical/expr-text.js';
import { toAttribute, type Expr, type SortOrder } from '../logical/expr.js';
import type { JoinType } from '../logical/plan.js';
import type { Partitioning } from '../partitioning/partitioning.js';
import type { Pruning } from './dynamic-pruning.js';
import { outputOf, type BroadcastExchange, type FileScan, type HashAggregate, type Join, type PhysicalPlan } from './plan.js';
import { pushedFiltersOf } from './pushed-filters.js';
import { MAP_ROWS_NAMES } from '../logical/plan.js';

export interface NodeDescription {
  readonly name: string;
  /** Follows the name on the node's line. */
  readonly summary: string;
  /** Takes its place in the extended form. */
  readonly extendedSummary?: string;
  /** The lines of the formatted form, when they are more than the input and the summary. */
  readonly details?: readonly string[];
}

const JOIN_TYPE_NAMES: Readonly<Record<JoinType, string>> = {
  inner: 'Inner',
  left: 'LeftOuter',
  right: 'RightOuter',
  full: 'FullOuter',
  semi: 'LeftSemi',
  anti: 'LeftAnti',
  existence: 'ExistenceJoin',
};
const FORMAT_NAMES = new Map([
  ['csv', 'CSV'],
  ['json', 'JSON'],
  ['parquet', 'Parquet'],
  ['text', 'Text'],
  ['arrow', 'Arrow'],
]);

const list = (items: readonly Expr[], separator?: string): string => `[${exprListText(items, separator)}]`;
const orderList = (order: readonly SortOrder[]): string => order.map(sortOrderText).join(', ');

export function counted(label: string, items: readonly Expr[]): string {
  return `${label} [${items.length}]: ${list(items)}`;
}

export function describeNode(node: PhysicalPlan, pruning: Pruning = new Map()): NodeDescription {
  const plain = (name: string, summary = ''): NodeDescription => ({ name, summary: summary && ` ${summary}` });
  switch (node.kind) {
    case 'FileScan':
      return describeScan(node, pruning);
    case 'CacheScan':
      if (node.source.level) return plain('InMemoryTableScan', list(outputOf(node)));
      return { name: 'Scan ExistingRDD', summary: list(outputOf(node), ',') };
    case 'LocalScan':
    case 'SegmentScan':
      return plain('LocalTableScan', list(node.output));
    case 'RddScan':
      return { name: 'Scan ExistingRDD', summary: list(node.output) };
    case 'MapRows':
      return plain(MAP_ROWS_NAMES[node.form], `${node.fn.name}, ${list(node.output)}`);
    case 'RangeScan':
      return plain('Range', `(${node.start}, ${node.end}, step=${node.step}, splits=${node.slices})`);
    case 'StageRead':
      return plain(node.stage.exchange.kind === 'Exchange' ? 'ShuffleQueryStage' : 'BroadcastQueryStage', String(node.stage.id));
    case 'Project':
      return {
        ...plain('Project', list(node.columns)),
        details: [counted('Output', node.columns), counted('Input', outputOf(node.child))],
      };
    case 'Filter': {
      const condition = exprText(node.condition);
      return { ...plain('Filter', condition), details: [counted('Input', outputOf(node.child)), `Condition : ${condition}`] };
    }
    case 'HashAggregate':
      return describeAggregate(node);
    case 'Window':
      return plain('Window', `${list(node.functions)}, ${list(node.partitionBy)}, [${orderList(node.orderBy)}]`);
    case 'WindowGroupLimit':
      return plain(
        node.kind,
        `${list(node.partitionBy)}, [${orderList([node.order])}], ${node.ranking}(), ${node.limit}, Partial`,
      );
    case 'Expand':
      return plain('Expand', `[${node.projections.map((projection) => list(projection)).join(', ')}], ${list(node.output)}`);
    case 'Generate':
      return plain('Generate', `${node.name}(${exprListText(node.args)}), ${node.outer}, ${list(node.generated)}`);
    case 'Sample':
      return plain('Sample', `${node.lower}, ${node.upper}, ${node.withReplacement}, ${node.seed}`);
    case 'Sort':
      return plain('Sort', `[${orderList(node.order)}], ${node.global}, 0`);
    case 'TopK': {
      const limit = `limit=${node.count + node.offset}${node.offset > 0 ? `, offset=${node.offset}` : ''}`;
      const summary = `(${limit}, orderBy=[${orderList(node.order)}], output=${list(outputOf(node), ',')})`;
      return { name: 'TakeOrderedAndProject', summary };
    }
    case 'Limit': {
      const limit = node.count === Infinity ? -1 : node.count + node.offset;
      return node.global ? plain('GlobalLimit', `${limit}, ${node.offset}`) : plain('LocalLimit', String(limit));
    }
    case 'Join':
      return describeJoin(node);
    case 'Union':
      return plain('Union');
    case 'UnionLoop':
      return plain(node.children.length > 0 ? 'UnionLoop' : 'UnionLoopRef', list(node.output));
    case 'Coalesce':
      return plain('Coalesce', String(node.count));
    case 'Exchange':
      if (node.partitioning.kind === 'Unknown') return plain('SharedExchange', `[plan_id=${node.id}]`);
      return plain('Exchange', `${partitioningText(node.partitioning)}, ${node.origin}, [plan_id=${node.id}]`);
    case 'BroadcastExchange':
      return plain('BroadcastExchange', `${broadcastMode(node)}, [plan_id=${node.id}]`);
  }
}

function partitioningText(partitioning: Partitioning): string {
  switch (partitioning.kind) {
    case 'Hash':
      return `hashpartitioning(${exprListText(partitioning.keys)}, ${partitioning.numPartitions})`;
    case 'Range':
      return `rangepartitioning(${orderList(partitioning.order)}, ${partitioning.numPartitions})`;
    case 'Single':
      return 'SinglePartition';
    default:
      return `${partitioning.kind}Partitioning(${partitioning.numPartitions})`;
  }
}

function broadcastMode({ keys, child }: BroadcastExchange): string {
  if (keys.length === 0) return 'IdentityBroadcastMode';
  const inputs = keys.map((key) => {
    const position = outputOf(child).findIndex((column) => key.kind === 'Attribute' && column.id === key.id);
    return position < 0 ? exprText(key) : `input[${position}, ${typeName(key.type)}, ${key.nullable}]`;
  });
  return `HashedRelationBroadcastMode(List(${inputs.join(', ')}),false)`;
}

function describeScan(scan: FileScan, pruning: Pruning): NodeDescription {
  const { format, roots, dataSchema, detected, table } = scan.relation;
  const { buckets } = scan;
  const read = scan.ordinals.flatMap((ordinal) => dataSchema[ordinal] ?? []).map(({ name, type }) => field(name, type));
  const pushed = pushedFiltersOf(scan).map(({ name, column, values }) => {
    const texts = values.map((value) => valueText(value, column.type));
    return name === 'In' ? `In(${column.name}, [${texts.join(',')}])` : `${name}(${[column.name, ...texts].join(',')})`;
  });
  const options = Object.entries(detected).map(([key, value]) => `${key}=${JSON.stringify(value)}`);
  const first = [
    `Batched: ${format === 'parquet'}`,
    ...(buckets ? [`Bucketed: ${buckets.unusedBecause ? `false (${buckets.unusedBecause})` : true}`] : []),
  ];
  const dynamic = scan.output
    .filter(({ id }) => pruning.has(id))
    .map((column) => `dynamicpruningexpression(${exprText(column)} IN ${exprText(pruning.get(column.id)!)})`);
  const folderFilters = [...scan.partitionFilters.map((filter) => exprText(filter)), ...dynamic];
  const partitionFilters = `PartitionFilters: [${folderFilters.join(', ')}]`;
  const showsBuckets = buckets && (buckets.selected || !buckets.unusedBecause);
  const last = [
    `PushedFilters: [${pushed.join(', ')}]`,
    `ReadSchema: ${typeName(structOf(read))}`,
    ...(showsBuckets ? [`SelectedBucketsCount: ${buckets.selected?.length ?? buckets.count} out of ${buckets.count}`] : []),
    ...(options.length > 0 ? [`DetectedOptions: [${options.join(', ')}]`] : []),
  ];
  const fields = [
    ...first,
    `DataFilters: ${list(scan.dataFilters)}`,
    `Format: ${FORMAT_NAMES.get(format) ?? format}`,
    `Location: InMemoryFileIndex(${roots.length} paths)[${roots.join(', ')}]`,
    partitionFilters,
    ...last,
  ];
  return {
    name: `FileScan ${format}${table ? ` ${table}` : ''}`,
    summary: `${table ? '' : ' '}${list(scan.output, ',')} ${fields.join(', ')}`,
    details: [
      counted('Output', scan.output),
      ...first,
      `Location: InMemoryFileIndex [${roots.join(', ')}]`,
      ...(folderFilters.length > 0 ? [partitionFilters] : []),
      ...last,
    ],
  };
}

function describeAggregate(node: HashAggregate): NodeDescription {
  const calls = node.aggregates.map(({ child }) => `${node.mode === 'partial' ? 'partial_' : ''}${exprText(child)}`);
  const fields = `keys=${list(node.groups)}, functions=[${calls.join(', ')}]`;
  return {
    name: 'HashAggregate',
    summary: `(${fields})`,
    extendedSummary: `(${fields}, output=${list(outputOf(node))})`,
    details: [
      counted('Input', outputOf(node.child)),
      counted('Keys', node.groups),
      `Functions [${calls.length}]: [${calls.join(', ')}]`,
      counted('Aggregate Attributes', node.mode === 'partial' ? node.states : node.aggregates.map(toAttribute)),
      counted('Results', outputOf(node)),
    ],
  };
}

function describeJoin(join: Join): NodeDescription {
  const type = JOIN_TYPE_NAMES[join.joinType] + (join.mark ? `(${exprText(join.mark)})` : '');
  const build = join.buildSide === 'left' ? 'BuildLeft' : 'BuildRight';
  const condition = join.condition ? [exprText(join.condition)] : [];
  const keys = [list(join.leftKeys), list(join.rightKeys)];
  const described = (name: string, parts: readonly string[]): NodeDescription => ({
    name: join.skewed ? `${name}(skew=true)` : name,
    summary: ` ${parts.join(', ')}`,
    details: [
      ...(join.leftKeys.length > 0 ? [counted('Left keys', join.leftKeys), counted('Right keys', join.rightKeys)] : []),
      `Join type: ${type}`,
      `Join condition: ${condition[0] ?? 'None'}`,
    ],
  });
  if (join.leftKeys.length === 0) {
    return described(join.strategy === 'broadcast' ? 'BroadcastNestedLoopJoin' : 'NestedLoopJoin', [build, type, ...condition]);
  }
  if (join.strategy === 'broadcast')
    return described('BroadcastHashJoin', [...keys, type, build, ...condition, String(join.nullAware)]);
  if (join.strategy === 'merge') return described('SortMergeJoin', [...keys, type, ...condition]);
  return described('ShuffledHashJoin', [...keys, type, build, ...condition]);
}
