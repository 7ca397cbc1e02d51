// Records what a released build leaves on disk, for test/released/stored.test.ts to open with today's.
// Usage: node scripts/stored-fixtures.mjs FOLDER_OF_THE_BUILT_RELEASE
import { spawnSync } from 'node:child_process';
import { isUtf8 } from 'node:buffer';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, realpathSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { hostname, tmpdir } from 'node:os';
import { join, resolve } from 'node:path';

const release = resolve(process.argv[2]);
const { version } = JSON.parse(readFileSync(join(release, 'package.json'), 'utf8'));
const output = new URL(`../test/released/${version}/`, import.meta.url);
const scratch = realpathSync(mkdtempSync(join(tmpdir(), 'partita-fixtures-')));

/** Runs `body` with the release, in a new folder or `root`. With `killAt`, it dies before that rename in the folder. */
function run(body, { root = mkdtempSync(join(scratch, 'case-')), killAt = -1, config = {}, prelude = '' } = {}) {
  const program = `
    const fs = require('node:fs');
    const { renameSync } = fs;
    let left = ${killAt};
    fs.renameSync = (from, to) => (from.startsWith(process.cwd()) && left-- === 0 ? process.kill(process.pid, 'SIGKILL') : renameSync(from, to));
    ${prelude}
    const spark = require(${JSON.stringify(release)}).SparkSession.builder().master('local[1]')
      .config({ 'spark.sql.warehouse.dir': 'warehouse', ...${JSON.stringify(config)} }).create();
    (async () => { ${body}; await spark.stop(); })();`;
  const { signal, status } = spawnSync(process.execPath, ['-e', program], { cwd: root, stdio: 'inherit' });
  if (!signal && status !== 0) throw new Error(`This failed: ${body}`);
  return { root, wasKilled: signal !== null };
}

/** Each path with its text, its bytes in base64, or null for an empty folder. Nothing names this machine. */
function pack(root) {
  const anonymous = (text) =>
    text
      .replaceAll(root, '$ROOT')
      .replaceAll(release, '$PARTITA')
      .replaceAll(`"${hostname()}"`, '"host"')
      .replace(/owner-[0-9a-f]{12}-/g, 'owner-000000000000-');
  const entries = readdirSync(root, { recursive: true })
    .sort()
    .flatMap((name) => {
      const path = join(root, name);
      if (statSync(path).isDirectory()) return readdirSync(path).length === 0 ? [[anonymous(name), null]] : [];
      const bytes = readFileSync(path);
      return [[anonymous(name), isUtf8(bytes) ? anonymous(bytes.toString()) : { base64: bytes.toString('base64') }]];
    });
  return Object.fromEntries(entries);
}

const statements = (...texts) => texts.map((text) => `await spark.sql(${JSON.stringify(text)})`).join(';');
const save = (name, content) => writeFileSync(new URL(name, output), `${JSON.stringify(content, null, 2)}\n`);

mkdirSync(output, { recursive: true });
const warehouse = statements(
  "CREATE TABLE sales (id BIGINT NOT NULL, amount DECIMAL(6,2) COMMENT 'net', code CHAR(3)) PARTITIONED BY (day DATE) TBLPROPERTIES (team = 'shop')",
  "INSERT INTO sales VALUES (1, 9.5, 'a', DATE '2026-01-31'), (2, NULL, 'bc', NULL)",
  'CREATE TABLE empty (a INT)',
  "CREATE DATABASE shop COMMENT 'about'",
  'CREATE TABLE shop.hashed USING json CLUSTERED BY (id) INTO 2 BUCKETS AS SELECT id FROM range(4)',
  "CREATE TABLE shop.outside USING csv OPTIONS (sep ';', header true) LOCATION 'outside' AS SELECT 'x' AS a, 1 AS b",
  'CREATE VIEW shop.total (n) AS SELECT sum(id) FROM sales',
);
save('warehouse.json', pack(run(warehouse).root));

const OLD_TABLE = statements("CREATE TABLE t USING json PARTITIONED BY (p) AS SELECT 'old' AS v, * FROM VALUES (1), (2) AS t(p)");
const NEW_ROWS = "VALUES ('new', 2), ('new', 3)";
const AS_MOUNT_POINT = `const { statSync } = fs;
  fs.statSync = (path, options) => path.endsWith('warehouse/t') ? Object.assign(statSync(path), { dev: -1 }) : statSync(path, options);`;
const WRITES = {
  append: [statements(`INSERT INTO t ${NEW_ROWS}`)],
  overwrite: [statements(`INSERT OVERWRITE t ${NEW_ROWS}`)],
  dynamic: [statements('SET spark.sql.sources.partitionOverwriteMode=dynamic', `INSERT OVERWRITE t ${NEW_ROWS}`)],
  mounted: [statements(`INSERT OVERWRITE t ${NEW_ROWS}`), AS_MOUNT_POINT],
};
const journals = {};
for (const [kind, [body, prelude]] of Object.entries(WRITES)) {
  // The first two renames lay the files out in the stage, and the third takes the lock.
  for (let killAt = 2; ; killAt++) {
    const { root, wasKilled } = run(body, { root: run(OLD_TABLE).root, killAt, prelude });
    if (!wasKilled) break;
    if (killAt <= 4 || killAt % 2 === 1) journals[`${kind} ${killAt - 2}`] = pack(root);
  }
}
save('killed-writes.json', journals);

const config = { 'spark.eventLog.enabled': true, 'spark.eventLog.dir': 'events', 'spark.app.name': 'fixture' };
save(
  'event-log.json',
  pack(run("await spark.sql('SELECT id % 2, count(*) FROM range(10) GROUP BY 1').collect()", { config }).root),
);
rmSync(scratch, { recursive: true });
