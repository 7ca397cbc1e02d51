import { readdirSync, readFileSync } from 'node:fs';
import { basename, resolve } from 'node:path';

export function queries({ data, queries: folder }) {
  const tables = readdirSync(data)
    .filter((name) => !/^[._]/.test(name))
    .map((name) => [basename(name, '.parquet'), { format: 'parquet', path: resolve(data, name) }]);
  return readdirSync(folder)
    .filter((name) => name.endsWith('.sql'))
    .sort((a, b) => a.localeCompare(b, 'en', { numeric: true }))
    .map((name) => {
      const sql = readFileSync(resolve(folder, name), 'utf8');
      const used = tables.filter(([table]) => sql.toLowerCase().includes(table.toLowerCase()));
      return { name: basename(name, '.sql'), tables: Object.fromEntries(used), sql };
    });
}

/** All of those, once each, as a script would run them. Only the numbers of rows are compared. */
export function script(options) {
  const all = queries(options);
  const tables = Object.assign({}, ...all.map((query) => query.tables));
  return [{ name: `new process, ${all.length} queries`, tables, statements: all.map(({ sql }) => sql), inNewProcess: true }];
}
