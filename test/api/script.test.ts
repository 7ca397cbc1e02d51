/** What only a process of its own can show. These run the bundle. */
import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';

function run(body: string): { status: number | null; stdout: string; stderr: string } {
  const script = `const spark = require('partita').SparkSession.builder().master('local[2]').getOrCreate(); ${body}`;
  return spawnSync(process.execPath, ['-e', script], { encoding: 'utf8', timeout: 100_000 });
}

test('a script that neither stops its session nor ends its stream exits, and has not loaded Arrow', () => {
  const { status, stdout } = run(`spark.range(1e12).toLocalIterator().next().then(({ value }) =>
    console.log(JSON.stringify([value, Object.keys(require.cache).some((path) => path.includes('apache-arrow'))])));`);
  expect([status, stdout]).toEqual([0, '[{"id":0},false]\n']);
});

test("a failed command that nobody observes is an unhandled rejection, and not another action's error", () => {
  const { stdout } = run(`
    process.on('unhandledRejection', (error) => console.log(error.condition));
    spark.sql('DROP TABLE nothing');
    spark.range(3).count().then((count) => console.log(JSON.stringify(count)));`);
  expect(stdout.trim().split('\n').sort()).toEqual(['3', 'TABLE_OR_VIEW_NOT_FOUND']);
});
