import { existsSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { quoted } from '../engines/duckdb.mjs';

/** A whole number below `limit` that looks random but depends only on the row number `i` and on `salt`. */
export const draw = (salt, limit) => `(hash(i * 31 + ${salt}) % ${limit})::INTEGER`;

/** A table of `rows` rows, written by DuckDB so that its layout owes nothing to partita. It is kept for later runs. */
export async function generated({ work, scale }, name, format, baseRows, columnsFor) {
  const rows = Math.round(baseRows * Number(scale));
  const path = join(work, `${name}-${rows}.${format}`);
  if (!existsSync(path)) {
    const instance = await DuckDBInstance.create();
    const select = `SELECT ${columnsFor(rows).join(', ')} FROM range(${rows}) AS numbers(i)`;
    await (await instance.connect()).run(`COPY (${select}) TO ${quoted(`${path}.partial`)} (FORMAT ${format})`);
    instance.closeSync();
    renameSync(`${path}.partial`, path);
  }
  return { format, path };
}
