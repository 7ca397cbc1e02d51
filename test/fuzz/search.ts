/** Looks for a query whose answer changes with the settings, or differs from DuckDB's. */
import { DuckDBInstance } from '@duckdb/node-api';
import { PartitaError } from '../../src/common/errors.js';
import { DEFAULT_SETTINGS } from '../../src/common/settings.js';
import { Engine } from '../../src/exec/engine.js';
import { RULE_NAMES } from '../../src/logical/optimizer/optimize.js';
import { parseStatement } from '../../src/sql/parser.js';
import { Choices } from './choices.js';
import { Database, type Variant } from './database.js';
import { writeQuery, type Query } from './query-writer.js';
import { TABLE_NAMES } from './values.js';

export interface Summary {
  /** Queries that gave one answer in every variant. */
  agreed: number;
  /** Those of them that returned rows, and those that DuckDB answered too. */
  withRows: number;
  onDuckDb: number;
  /** Queries that have no answer to compare, by the error's condition. */
  readonly skipped: Record<string, number>;
  readonly findings: string[];
  silentRules: readonly string[];
}

type Outcome =
  | { readonly kind: 'agreed'; readonly rows: number; readonly onDuckDb: boolean }
  | { readonly kind: 'skipped'; readonly condition: string }
  | { readonly kind: 'differs' | 'differs from DuckDB' | 'fails'; readonly detail: string };

const QUERIES_PER_DATABASE = 50;
const MAX_LINES_SHOWN = 8;
/** Spark allows an outer column in some places only, and whether an overflow is reached depends on the plan. */
const EXPECTED_ERRORS =
  /^(UNSUPPORTED_SUBQUERY_EXPRESSION_CATEGORY|ARITHMETIC_OVERFLOW|CAST_OVERFLOW|NUMERIC_VALUE_OUT_OF_RANGE)/;
/** It throws or leaves the plan alone. */
const CHECKING_RULE = 'raiseConstantErrors';

const PLAINEST: Variant['settings'] = { 'spark.sql.shuffle.partitions': 1, 'spark.default.parallelism': 1 };

/** Makes a few rows count as a skewed partition. */
const EAGERLY_ADAPTIVE: Variant['settings'] = {
  'spark.sql.adaptive.advisoryPartitionSizeInBytes': 64,
  'spark.sql.adaptive.coalescePartitions.minPartitionSize': 1,
  'spark.sql.adaptive.skewJoin.skewedPartitionThresholdInBytes': 1,
  'spark.sql.adaptive.skewJoin.skewedPartitionFactor': 1,
};

function physicalSettings(choose: Choices): Variant['settings'] {
  return {
    'spark.sql.shuffle.partitions': choose.pick([1, 2, 2, 3, 5]),
    'spark.default.parallelism': choose.pick([1, 2, 3]),
    'partita.batchRows': choose.pick([8192, 1, 2, 3, 7, 16]),
    'spark.sql.autoBroadcastJoinThreshold': choose.pick([undefined, undefined, -1, 100]),
    'spark.sql.adaptive.enabled': choose.oneIn(2),
    'spark.sql.adaptive.coalescePartitions.enabled': choose.oneIn(2),
    'spark.sql.join.preferSortMergeJoin': choose.oneIn(2),
    ...choose.pick([{}, {}, {}, EAGERLY_ADAPTIVE]),
  };
}

/** Without the optimizer, and then with it. */
function randomVariants(choose: Choices): Variant[] {
  const physical = choose.part(() => (choose.oneIn(4) ? physicalSettings(choose) : PLAINEST));
  const storages: readonly Variant['storage'][] = [
    ['memory'],
    ['memory', 'parquet'],
    ['parquet', 1000, 100_000, 1_000_000, 10_000_000],
  ];
  const storage = choose.pick(storages);
  return [
    { settings: { ...physical, 'partita.optimizer.enabled': false }, storage: TABLE_NAMES.map(() => 'memory') },
    { settings: choose.part(() => physicalSettings(choose)), storage: TABLE_NAMES.map(() => choose.pick(storage)) },
  ];
}

function difference(expected: readonly string[], actual: readonly string[], isOrdered: boolean): string | undefined {
  const [left, right] = isOrdered ? [expected, actual] : [expected.toSorted(), actual.toSorted()];
  if (left.length === right.length && left.every((line, i) => line === right[i])) return undefined;
  const first = Math.max(
    0,
    [...left, undefined].findIndex((line, i) => line !== right[i]),
  );
  const shown = (lines: readonly string[]): string =>
    `${lines.length} rows: ${lines.slice(first, first + MAX_LINES_SHOWN).join(' | ')}`;
  return `From row ${first}, expected ${shown(left)}\nbut got ${shown(right)}`;
}

async function check(database: Database, { sql, duckDbSql, isOrdered }: Query, variants: readonly Variant[]): Promise<Outcome> {
  let [variant] = variants;
  try {
    const statement = parseStatement(sql);
    if (statement.kind !== 'Query') throw new Error('Not a query.');
    const unoptimized = await database.answer(statement.plan, variant);
    for (variant of variants.slice(1)) {
      const detail = difference(unoptimized, await database.answer(statement.plan, variant), isOrdered);
      if (detail) return { kind: 'differs', detail: `${detail}\nwith ${JSON.stringify(variant)}` };
    }
    const reference = duckDbSql === undefined ? undefined : await database.duckDbAnswer(duckDbSql, false);
    const detail = reference && difference(reference, unoptimized, isOrdered);
    // Where DuckDB disagrees with itself, either of its answers will do.
    if (detail && difference((await database.duckDbAnswer(duckDbSql!, true)) ?? reference, unoptimized, isOrdered)) {
      return { kind: 'differs from DuckDB', detail };
    }
    return { kind: 'agreed', rows: unoptimized.length, onDuckDb: reference !== undefined };
  } catch (error) {
    if (error instanceof PartitaError && EXPECTED_ERRORS.test(error.condition))
      return { kind: 'skipped', condition: error.condition };
    return {
      kind: 'fails',
      detail: `${(error as Error).stack?.split('\n', MAX_LINES_SHOWN).join('\n')}\nwith ${JSON.stringify(variant)}`,
    };
  }
}

function attempt(seed: number, muted?: ReadonlySet<number>): { query: Query; variants: Variant[]; made: readonly number[] } {
  const choose = new Choices(seed, muted);
  return { query: choose.part(() => writeQuery(choose)), variants: choose.part(() => randomVariants(choose)), made: choose.made };
}

/** Mutes each choice in turn, and keeps it muted if the query still goes wrong in the same way. */
async function shrink(database: Database, seed: number, found: Outcome & { detail: string }): Promise<string> {
  const muted = new Set<number>();
  const tried = new Set<number>();
  let smallest = { ...attempt(seed), detail: found.detail };
  for (let id: number | undefined; (id = smallest.made.find((each) => !tried.has(each))) !== undefined;) {
    tried.add(id);
    const next = attempt(seed, new Set([...muted, id]));
    const isSimpler =
      next.query.sql === smallest.query.sql
        ? JSON.stringify(next.variants) !== JSON.stringify(smallest.variants)
        : next.query.sql.length < smallest.query.sql.length;
    const outcome = isSimpler ? await check(database, next.query, next.variants) : undefined;
    if (outcome?.kind !== found.kind) continue;
    muted.add(id);
    smallest = { ...next, detail: outcome.detail };
  }
  return `Seed ${seed} ${found.kind}:\n${smallest.query.sql}\n${smallest.detail}`;
}

/** Each query has its own seed, counted up from `firstSeed`, so one can be run again alone. */
export async function search(firstSeed: number, count: number, onProgress?: (summary: Summary) => void): Promise<Summary> {
  const engine = new Engine({ ...DEFAULT_SETTINGS, 'spark.master': 'local[2]' });
  const duckDb = await (await DuckDBInstance.create(':memory:', { threads: '1' })).connect();
  const fired = new Set([CHECKING_RULE]);
  const summary: Summary = { agreed: 0, withRows: 0, onDuckDb: 0, skipped: {}, findings: [], silentRules: RULE_NAMES };
  let database: Database | undefined;
  try {
    for (let seed = firstSeed; seed < firstSeed + count; seed++) {
      if (!database || seed % QUERIES_PER_DATABASE === 0) {
        database?.remove();
        database = new Database(engine, duckDb, fired);
        await database.fill(new Choices(~Math.floor(seed / QUERIES_PER_DATABASE)));
      }
      const { query, variants } = attempt(seed);
      const outcome = await check(database, query, variants);
      if (outcome.kind === 'agreed') {
        summary.agreed++;
        summary.withRows += Number(outcome.rows > 0);
        summary.onDuckDb += Number(outcome.onDuckDb);
      } else if (outcome.kind === 'skipped') {
        summary.skipped[outcome.condition] = (summary.skipped[outcome.condition] ?? 0) + 1;
      } else {
        summary.findings.push(await shrink(database, seed, outcome));
      }
      summary.silentRules = summary.silentRules.filter((rule) => !fired.has(rule));
      onProgress?.(summary);
    }
    return summary;
  } finally {
    database?.remove();
    duckDb.closeSync();
    await engine.stop();
  }
}
