// Arquero has one thread and no SQL, and neither reads nor writes Parquet. It is given an Arrow copy of the columns that it needs.
import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import * as aq from 'arquero';
import { makeOrders } from '../orders.mjs';
import { FUNCTIONS } from '../programs.mjs';

const { op } = aq;

const groupBy = (key) => async (load) =>
  (await load('facts', key, 'amount'))
    .groupby(key)
    .rollup({ n: op.count(), total: op.sum('amount') })
    .rollup({ groups: op.count(), n: op.max('n'), total: op.max('total') });

const joinDimension = (key, other) => async (load) =>
  (await load('facts', key, 'amount'))
    .join(await load('dimension', other, 'region'), [key, other])
    .groupby('region')
    .rollup({ total: op.sum('amount') });

const summarizeSales = async (load) =>
  (await load('sales')).rollup({
    last: op.max('order_id'),
    customers: (d) => op.sum(op.length(d.customer_id)),
    products: (d) => op.sum(op.length(d.product)),
    amount: op.sum('amount'),
    dates: op.valid('order_date'),
  });

const countNotes = (matches) => async (load) => (await load('facts', 'note')).filter(matches).count();

/** By the workload's name. */
const PROGRAMS = {
  'group by 100 ints': groupBy('few'),
  'group by 100K ints': groupBy('many'),
  'group by 10M ints': groupBy('each_row'),
  'group by 100 strings': groupBy('few_text'),
  'group by 100K strings': groupBy('many_text'),
  'group by 10M strings': groupBy('each_row_text'),
  'join 100K ints': joinDimension('many', 'k'),
  'join 100K strings': joinDimension('many_text', 'k_text'),
  'join 10M ints': async (load) =>
    (await load('facts', 'other_id', 'amount'))
      .join(await load('facts', 'id', 'few'), ['other_id', 'id'])
      .rollup({ total: (d) => op.sum(d.amount * d.few) }),
  'window: rank': async (load) =>
    (await load('facts', 'many', 'amount'))
      .groupby('many')
      .orderby('amount')
      .derive({ w: op.rank() })
      .ungroup()
      .rollup({ total: op.sum('w') }),
  'window: moving sum': async (load) =>
    (await load('facts', 'few', 'id', 'amount'))
      .groupby('few')
      .orderby('id')
      .derive({ w: aq.rolling(op.sum('amount'), [-9, 0]) })
      .ungroup()
      .rollup({ total: op.sum('w') }),
  like: countNotes((d) => op.match(d.note, /cedar.*kelp/)),
  'regular expression': countNotes((d) => op.match(d.note, /[0-9]{3}7 (fjord|heron)/)),
  'count distinct': async (load) =>
    (await load('facts', 'few', 'other_id')).groupby('few').rollup({ n: op.distinct('other_id') }),
  'read CSV, inferred': summarizeSales,
  'read JSON Lines, inferred': summarizeSales,
  'UDF over two columns': async (load) =>
    (await load('prices', 'amount', 'tier'))
      .derive({ price: aq.escape((d) => FUNCTIONS.discounted(d.amount, d.tier)) })
      .rollup({ total: op.sum('price') }),
  'RDD: word count': async (load) =>
    (await load('lines'))
      .concat(aq.table({ line: ['line'] }))
      .derive({ line: (d) => op.split(d.line, ' ') })
      .unroll('line')
      .groupby('line')
      .count(),
  'objects in': (_load, objects) =>
    aq
      .from(objects)
      .groupby('product')
      .rollup({ n: op.count(), amount: op.sum('amount'), last: op.max('id'), customer: (d) => op.sum(op.length(d.customer)) }),
  'objects out': (load) => load('orders', 'id', 'customer', 'product', 'amount'),
};

export function start({ work }) {
  /** Made by another process, so that it adds nothing to the memory that is measured. */
  const arrowCopy = (path, columns) => {
    const folder = join(work, `${basename(path, '.parquet')}-${columns.join('-')}.arrow`);
    if (!existsSync(join(folder, '_SUCCESS')))
      execFileSync(process.execPath, [fileURLToPath(new URL('arrow-copy.mjs', import.meta.url)), path, folder, ...columns]);
    return join(
      folder,
      readdirSync(folder).find((name) => name.startsWith('part-')),
    );
  };

  return {
    async prepare({ name, tables, objectsIn, objectsOut }) {
      if (!PROGRAMS[name]) return null;
      const objects = objectsIn && makeOrders(objectsIn);
      const load = (table, ...columns) => {
        const { format, path } = tables[table];
        if (format === 'parquet') return aq.loadArrow(arrowCopy(path, columns));
        return format === 'csv' ? aq.loadCSV(path) : aq.loadJSON(path, { type: 'ndjson' });
      };
      // Only the program knows its columns. Running it on one row makes their copies before the clock starts.
      if (Object.values(tables).some(({ format }) => format === 'parquet'))
        await PROGRAMS[name](async (...args) => (await load(...args)).slice(0, 1));
      return {
        async run() {
          const rows = (await PROGRAMS[name](load, objects)).objects();
          return objectsOut ? rows : rows.map(Object.values);
        },
      };
    },
  };
}
