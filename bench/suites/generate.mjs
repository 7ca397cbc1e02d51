import { existsSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { quoted } from '../engines/duckdb.mjs';

/** A whole number below `limit` that looks random but depends only on the row number `i` and on `salt`. */
export const draw = (salt, limit) => `(hash(i * 31 + ${salt}) % ${limit})::INTEGER`;

/** As `draw`, but low numbers are far likelier: a tenth of the rows fall on the first ten-thousandth of the range. */
export const skewed = (salt, limit) => `floor(pow(${draw(salt, 1e9)} / 1e9, 4) * ${Math.ceil(limit)})::INTEGER`;

/** Any of the 2^64 bigints, as ids and hashes are. It depends only on `key`. */
export const fullRange = (salt, key = 'i') => `(hash((${key})::BIGINT * 31 + ${salt})::HUGEINT - (1::HUGEINT << 63))::BIGINT`;

/** One of the texts, which depends only on `key`. */
export const pick = (texts, salt, key = 'i') =>
  `[${texts.map(quoted).join(', ')}][1 + (hash((${key})::BIGINT * 31 + ${salt}) % ${texts.length})::INTEGER]`;

/** The answer of a sort that was written to files. It depends on the place of every row. */
export const checkOfOrder = 'SELECT sum(hash(place, id)) FROM (SELECT row_number() OVER () AS place, id FROM written)';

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
