// Generates a CSV of sales, totals it by customer, and shows the plan and the result. It leaves no files behind.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { SparkSession, col, desc, round, sum } from 'partita';

const folder = mkdtempSync(join(tmpdir(), 'sales-'));
const spark = SparkSession.builder()
  .appName('sales')
  .master('local[*]')
  .config('spark.sql.shuffle.partitions', 100)
  .getOrCreate();

await spark
  .range(1_000_000)
  .selectExpr(
    'id AS order_id',
    "concat('C', pmod(hash(id), 5000)) AS customer_id",
    "element_at(array('laptop', 'phone', 'tablet', 'cable'), int(id % 4) + 1) AS product",
    'pmod(hash(id, 1), 50000) / 100 AS amount',
    "date_add(DATE '2024-01-01', int(id % 365)) AS order_date",
  )
  .write.option('header', true)
  .csv(join(folder, 'sales'));

const totals = spark.read
  .option('header', true)
  .option('inferSchema', true)
  .csv(join(folder, 'sales'))
  .repartition(100, 'customer_id')
  .filter(col('amount').gt(100))
  .groupBy('customer_id')
  .agg(sum('amount').alias('total_sales'));

await totals.explain();
await totals.write.mode('overwrite').save(join(folder, 'out'));
await spark.read
  .parquet(join(folder, 'out'))
  .withColumn('total_sales', round('total_sales', 2))
  .orderBy(desc('total_sales'))
  .show(5);

await spark.stop();
rmSync(folder, { recursive: true });
