// A suite gives workloads, which are plain data:
//   { name, tables: { view: { format, path, columns? } }, sql, partitaSql?, duckdbSql?, polarsSql?, conf?, write?: { format, check } }
// With `program`, partita runs that entry of ../programs.mjs in place of `sql`. With `callsFunctions`, `sql` calls its UDFs.
// `conf` has Spark settings for this workload only.
// With `write`, the rows go to a file, and the answer is the query `check` over the view `written`.
// With `objectsIn`, that many plain objects are the table `orders`. With `objectsOut`, the rows come back as objects.
// `statements` are run once each, in place of `sql`. With `inNewProcess`, starting Node is part of the time.
// With `ordered`, the rows must come in the same order too.
// With `isSwept`, only DuckDB is a peer, and it may lack the function or mean something a little different. `rows` is the input's.
// `runs` overrides --runs. Arquero, and Polars where its SQL falls short, have a program under the workload's name.
import { files, sales } from './files.mjs';
import { large } from './large.mjs';
import { javascript } from './javascript.mjs';
import { latency } from './latency.mjs';
import { objects } from './objects.mjs';
import { operators } from './operators.mjs';
import { partitioning } from './partitioning.mjs';
import { pipelines } from './pipelines.mjs';
import { queries, script } from './queries.mjs';
import { sweep } from './sweep.mjs';
import { web } from './web.mjs';

export const SUITES = {
  queries,
  script,
  web,
  pipelines,
  sales,
  operators,
  files,
  objects,
  javascript,
  partitioning,
  latency,
  large,
  sweep,
};
