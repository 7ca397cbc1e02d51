// A suite gives workloads, which are plain data:
//   { name, tables: { view: { format, path, columns? } }, sql, partitaSql?, duckdbSql?, conf?, write?: { format, check } }
// With `program`, partita runs that entry of ../programs.mjs in place of `sql`. With `callsFunctions`, `sql` calls its UDFs.
// `conf` has Spark settings for this workload only.
// With `write`, the rows go to a file, and the answer is the query `check` over the view `written`.
import { files, sales } from './files.mjs';
import { large } from './large.mjs';
import { javascript } from './javascript.mjs';
import { operators } from './operators.mjs';
import { partitioning } from './partitioning.mjs';
import { queries } from './queries.mjs';

export const SUITES = { queries, sales, operators, files, large, partitioning, javascript };
