// Takes the README's picture of the web UI: node scripts/ui-picture.mjs [FILE] [light|dark]. Build first.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { SparkSession } from '../dist/index.js';
import { launchChromium } from '../test/ui/chromium.mjs';

const [path = 'docs/images/ui.png', colorScheme = 'light'] = process.argv.slice(2);
const folder = mkdtempSync(join(tmpdir(), 'partita-picture-'));
const spark = SparkSession.builder()
  .appName('shop')
  .master('local[2]')
  .config({ 'spark.ui.enabled': true, 'spark.ui.port': 0, 'spark.sql.shuffle.partitions': 64 })
  .getOrCreate();
const tables = {
  orders: `SELECT id, IF(id % 20 < 13, 0, pmod(hash(id), 5000)) AS customer, pmod(hash(id, 1), 900) / 4 AS amount
    FROM range(0, 400000, 1, 8)`,
  customers: `SELECT id AS customer, element_at(array('north', 'south', 'east', 'west'), int(id % 4) + 1) AS region
    FROM range(0, 5000, 1, 1)`,
};
for (const [name, sql] of Object.entries(tables)) {
  await spark.sql(sql).write.parquet(join(folder, name));
  spark.read.parquet(join(folder, name)).createOrReplaceTempView(name);
}
await spark.sql('SELECT region, sum(amount) FROM orders JOIN customers USING (customer) GROUP BY region').collect();
await spark.sql('SELECT count(DISTINCT customer) FROM orders').collect();
await spark
  .sql(
    `SELECT customer, region, sum(amount) OVER (PARTITION BY customer ORDER BY id) AS spent
FROM orders JOIN customers USING (customer)`,
  )
  .write.parquet(join(folder, 'spending'));

const browser = await launchChromium();
try {
  const page = await browser.newPage({ viewport: { width: 1360, height: 1070 }, colorScheme });
  await page.goto(await spark.uiWebUrl());
  await page.locator('.advice').first().waitFor();
  await page.screenshot({ path });
} finally {
  await browser.close();
  await spark.stop();
  rmSync(folder, { recursive: true });
}
