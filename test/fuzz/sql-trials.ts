/** Looks for a SQL query whose answer changes with the settings, or differs from DuckDB's. */
import { PartitaError } from '../../src/common/errors.js';
import { parseStatement } from '../../src/sql/parser.js';
import type { Choices } from './choices.js';
import type { Database, Variant } from './database.js';
import { writeQuery, type Query } from './query-writer.js';
import { physicalSettings } from './settings.js';
import { difference, failure, hangLimit, type Outcome, type Trial } from './trial.js';
import { TABLE_NAMES } from './values.js';

/** Spark allows an outer column in some places only, and whether an overflow is reached depends on the plan. */
const EXPECTED_ERRORS =
  /^(UNSUPPORTED_SUBQUERY_EXPRESSION_CATEGORY|ARITHMETIC_OVERFLOW|CAST_OVERFLOW|NUMERIC_VALUE_OUT_OF_RANGE)/;

/** Joins of joins can come to billions of pairs, even over these tables. Such a query is skipped. */
const MAX_UNOPTIMIZED_MS = 10_000;
/** A query that takes longer than this in whole batches has millions of rows, and would take minutes in tiny ones. */
const MAX_MS_FOR_TINY_BATCHES = 200;

const PLAINEST: Variant['settings'] = { 'spark.sql.shuffle.partitions': 1, 'spark.default.parallelism': 1 };

export function sqlTrial(database: Database, choose: Choices): Trial {
  const query = choose.part(() => writeQuery(choose));
  const variants = choose.part(() => randomVariants(choose));
  return { text: query.sql, settings: JSON.stringify(variants), check: () => check(database, query, variants) };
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

async function check(database: Database, { sql, duckDbSql, isOrdered }: Query, variants: readonly Variant[]): Promise<Outcome> {
  let [variant] = variants;
  const tooSlow = AbortSignal.timeout(MAX_UNOPTIMIZED_MS);
  try {
    const statement = parseStatement(sql);
    if (statement.kind !== 'Query') throw new Error('Not a query.');
    const startedMs = performance.now();
    const unoptimized = await database.answer(statement.plan, variant, tooSlow);
    const isLarge = performance.now() - startedMs > MAX_MS_FOR_TINY_BATCHES;
    for (variant of variants.slice(1)) {
      if (isLarge) variant = { ...variant, settings: { ...variant.settings, 'partita.batchRows': 8192 } };
      const detail = difference(unoptimized, await database.answer(statement.plan, variant, hangLimit()), isOrdered);
      if (detail) return { kind: 'differs', detail: `${detail}\nwith ${JSON.stringify(variant)}` };
    }
    const reference = duckDbSql === undefined ? undefined : await database.duckDbAnswer(duckDbSql, false);
    const detail = reference && difference(reference, unoptimized, isOrdered);
    // Where DuckDB disagrees with itself, either of its answers will do.
    if (detail && difference((await database.duckDbAnswer(duckDbSql!, true)) ?? reference, unoptimized, isOrdered)) {
      return { kind: 'differs from DuckDB', detail };
    }
    return { kind: 'agreed', rows: unoptimized.length, reference: reference ? 'DuckDB' : 'itself' };
  } catch (error) {
    if (error instanceof PartitaError && EXPECTED_ERRORS.test(error.condition))
      return { kind: 'skipped', condition: error.condition };
    if (variant === variants[0] && tooSlow.aborted) return { kind: 'skipped', condition: 'too slow without the optimizer' };
    return failure(error, variant);
  }
}
