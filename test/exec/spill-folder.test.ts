/** What becomes of spill files when a process ends. These run the bundle. */
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { scratchFolder } from '../api/support.js';

const folder = scratchFolder();

function run(body: string, config = {}): string {
  const settings = JSON.stringify({ 'spark.driver.memory': '16m', 'spark.local.dir': folder, ...config });
  const script = `const spark = require('partita').SparkSession.builder().master('local[2]').config(${settings}).create(); ${body}`;
  return spawnSync(process.execPath, ['-e', script], { encoding: 'utf8', timeout: 100_000 }).stdout;
}

/** Prints the bytes on disk when a large sort gives its first row, and then does `ending`. */
const whileSpilled = (ending: string): string => `
  const { readdirSync, statSync, writeSync } = require('node:fs');
  const folder = spark.conf.get('spark.local.dir');
  spark.sql("SELECT repeat('x', 100) || id AS s FROM range(400000) ORDER BY s").toLocalIterator().next().then(() => {
    const sizes = readdirSync(folder, { recursive: true }).map((name) => statSync(folder + '/' + name, { throwIfNoEntry: false })?.size ?? 0);
    writeSync(1, String(sizes.reduce((a, b) => a + b, 0)));
    ${ending};
  });`;

test('they are compressed unless the settings say not, and go on exit', () => {
  const compressed = Number(run(whileSpilled('process.exit()')));
  expect(readdirSync(folder)).toEqual([]);
  const plain = Number(
    run(whileSpilled('process.exit()'), { 'spark.shuffle.compress': false, 'spark.shuffle.spill.compress': false }),
  );
  expect(compressed).toBeGreaterThan(0);
  expect(plain).toBeGreaterThan(3 * compressed);
});

test('after a kill, the next session removes them', () => {
  run(whileSpilled("process.kill(process.pid, 'SIGKILL')"));
  expect(readdirSync(folder)).toHaveLength(1);
  run('spark.range(1).count()');
  expect(readdirSync(folder)).toEqual([]);
});
