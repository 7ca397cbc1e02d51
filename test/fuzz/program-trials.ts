/** Runs random programs through the public API, over bucketed and skewed tables, and compares each with its model. */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { SparkSession, type DataFrame } from '../../src/index.js';
import type { Choices } from './choices.js';
import { lineOf, SCHEMA, writeProgram, type Program, type Row } from './program-writer.js';
import { EAGERLY_ADAPTIVE, physicalSettings } from './settings.js';
import { difference, failure, hangLimit, type Outcome, type Trial } from './trial.js';

/** For each table, how many buckets it has and by which columns. */
const BUCKETS: Record<string, readonly [count: number, first: string, ...rest: string[]] | undefined> = {
  plain: undefined,
  k_in_1: [1, 'k'],
  k_in_3: [3, 'k'],
  also_k_in_3: [3, 'k'],
  s_in_2: [2, 's'],
  ks_in_5: [5, 'k', 's'],
};

/** Most rows have one key, so that adaptive execution finds skew. */
function randomRows(choose: Choices): Row[] {
  return Array.from({ length: choose.pick([24, 40, 60, 8, 1, 0]) }, () => ({
    k: choose.pick([0, 0, 0, 0, 0, 0, 1, 2, 3, 7, null]),
    s: choose.pick(['a', 'a', 'a', 'b', '', 'é', 'a long string of text', null]),
    d: choose.pick([0, -0, NaN, 1.5, null]),
    v: choose.below(50),
  }));
}

export class ProgramTrials {
  private readonly folder = mkdtempSync(join(tmpdir(), 'partita-fuzz-'));
  private readonly spark = SparkSession.builder().master('local[2]').config('spark.sql.warehouse.dir', this.folder).create();
  private readonly tables = new Map<string, readonly Row[]>();

  async fill(choose: Choices): Promise<void> {
    for (const [name, buckets] of Object.entries(BUCKETS)) {
      const rows = randomRows(choose);
      // Each task writes a file of its own for each bucket.
      const writer = this.spark
        .createDataFrame(rows, SCHEMA)
        .repartition(choose.pick([3, 2, 1]))
        .write.mode('overwrite');
      await (buckets ? writer.bucketBy(...buckets) : writer).saveAsTable(name);
      this.tables.set(name, rows);
    }
  }

  trial(choose: Choices): Trial {
    const program = choose.part(() => writeProgram(choose, this.tables));
    const endsAsRdd = choose.oneIn(5);
    const settings = choose.part(() => ({
      ...physicalSettings(choose),
      ...(choose.oneIn(2) && {
        ...EAGERLY_ADAPTIVE,
        'spark.sql.adaptive.enabled': true,
        'spark.sql.autoBroadcastJoinThreshold': -1,
      }),
      'partita.optimizer.enabled': !choose.oneIn(5),
      'spark.sql.sources.bucketing.autoBucketedScan.enabled': !choose.oneIn(5),
      'spark.sql.optimizer.canChangeCachedPlanOutputPartitioning': choose.oneIn(2),
      // A function that fell back to the calling thread would leave the workers untried.
      'partita.closure.fallback': 'error',
    }));
    return {
      text: `${program.text}${endsAsRdd ? '.rdd' : ''}`,
      settings: JSON.stringify(settings),
      check: () => this.check(program, endsAsRdd, settings).catch((error: unknown) => failure(error, settings)),
    };
  }

  private async check(program: Program, endsAsRdd: boolean, settings: object): Promise<Outcome> {
    const session = this.spark.newSession();
    for (const [key, value] of Object.entries(settings)) if (value !== undefined) session.conf.set(key, value);
    try {
      const df = (await program.build(session)) as DataFrame<Row>;
      const rows = await (endsAsRdd ? df.rdd : df).collect({ signal: hangLimit() });
      const detail = difference(program.rows.map(lineOf), rows.map(lineOf), false);
      return detail
        ? { kind: 'differs', detail: `${detail}\nwith ${JSON.stringify(settings)}` }
        : { kind: 'agreed', rows: rows.length, reference: 'model' };
    } finally {
      await session.catalog.clearCache();
    }
  }

  async stop(): Promise<void> {
    await this.spark.stop();
    rmSync(this.folder, { recursive: true });
  }
}
