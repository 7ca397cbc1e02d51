import { createRequire } from 'node:module';
import { join } from 'node:path';
import { makeOrders } from '../orders.mjs';
import { installPolars } from './install-polars.mjs';

const SINKS = { parquet: 'sinkParquet', csv: 'sinkCSV', json: 'sinkNdJson' };

/** What Polars' SQL cannot say, by the workload's name. */
const PROGRAMS = {
  'window: moving sum': (pl, { facts }) =>
    facts
      .sort('id')
      .select(pl.col('amount').rollingSum({ windowSize: 10, minPeriods: 1 }).over('few').alias('w'))
      .select(pl.col('w').sum()),
  'RDD: word count': (pl, { lines }) => lines.select(pl.col('line').str.split(' ').explode()).groupBy('line').agg(pl.len()),
};

export function start({ threads, work }) {
  process.env.POLARS_MAX_THREADS = threads;
  const pl = createRequire(import.meta.url)(installPolars());
  const types = { int: pl.Int32, string: pl.String, double: pl.Float64, date: pl.Date };
  const scans = {
    parquet: (path) => pl.scanParquet(path),
    csv: (path, schema, hasHeader) => pl.scanCSV(path, schema ? { schema, hasHeader } : { parseDates: true, hasHeader }),
    json: (path, schema) => pl.scanJson(path, { schema }),
  };
  const schemaOf = (columns) => columns && Object.fromEntries(Object.entries(columns).map(([name, type]) => [name, types[type]]));
  // The word count reads its header as one more line.
  const framesOf = (tables) =>
    Object.fromEntries(
      Object.entries(tables).map(([name, { format, path, columns }]) => [
        name,
        scans[format](path, schemaOf(columns), name !== 'lines'),
      ]),
    );

  // It returns its error, and does not throw it.
  const understands = (tables, sql) => !(pl.SQLContext(framesOf(tables)).execute(sql).inner() instanceof Error);
  /** It cannot hand a decimal to JavaScript. */
  const withoutDecimals = (frame) =>
    pl.DataFrame(frame.getColumns().map((column) => (column.dtype.variant === 'Decimal' ? column.cast(pl.Float64) : column)));

  return {
    prepare({ name, tables, sql, polarsSql = sql, write, objectsIn, objectsOut }) {
      if (!polarsSql || !(objectsIn || PROGRAMS[name] || understands(tables, polarsSql))) return null;
      const objects = objectsIn && makeOrders(objectsIn);
      const path = write && join(work, `polars-output.${write.format}`);
      const runWith = (streaming) => async () => {
        const frames = objects ? { orders: pl.readRecords(objects).lazy() } : framesOf(tables);
        const query = PROGRAMS[name]?.(pl, frames) ?? pl.SQLContext(frames).execute(polarsSql);
        if (write)
          return query[SINKS[write.format]](path, { compression: write.format === 'parquet' ? 'snappy' : undefined }).collect({
            streaming,
          });
        const result = await query.collect({ streaming });
        return objectsOut ? result.toRecords() : withoutDecimals(result).rows();
      };
      // Neither of Polars' two engines is the faster on everything.
      return { run: runWith(true), otherRun: runWith(false), written: path };
    },
  };
}
