// Runs the tests against a real Spark cluster on loopback: a Connect server, a master and two executor processes.
// Arguments go to Vitest. With `--serve` it only keeps the cluster up, and PARTITA_TEST_REMOTE then points later runs at it.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, openSync, readFileSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { installSpark, sparkPrefix } from './install-spark.mjs';

const LOOPBACK = '127.0.0.1';
const START_TIMEOUT_MS = 240_000;
const STOP_TIMEOUT_MS = 20_000;

const root = fileURLToPath(new URL('..', import.meta.url));

async function freePort() {
  const server = createServer().listen(0, LOOPBACK);
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

function startSpark(folder, port) {
  // Short runs on few cores gain nothing from the optimizing compiler or from parallel collection.
  const javaOptions = '-XX:TieredStopAtLevel=1 -XX:+UseSerialGC -XX:ReservedCodeCacheSize=256m';
  const settings = {
    'spark.connect.grpc.binding.address': LOOPBACK,
    'spark.connect.grpc.binding.port': port,
    'spark.driver.bindAddress': LOOPBACK,
    'spark.driver.host': LOOPBACK,
    'spark.driver.extraJavaOptions': javaOptions,
    'spark.executor.extraJavaOptions': javaOptions,
    'spark.executor.memory': '768m',
    'spark.master.rest.enabled': false,
    'spark.ui.enabled': false,
    'spark.locality.wait': 0,
    'spark.sql.artifact.isolation.enabled': false, // It compiles every query again for each session.
    'spark.sql.shuffle.partitions': 4,
    'spark.sql.warehouse.dir': join(folder, 'warehouse'),
    'spark.checkpoint.dir': join(folder, 'checkpoints'),
  };
  const log = openSync(join(folder, 'spark.log'), 'w');
  const env = {
    ...process.env,
    PATH: join(sparkPrefix, 'bin') + delimiter + process.env.PATH,
    JAVA_HOME: join(sparkPrefix, 'lib', 'jvm'),
    SPARK_LOCAL_IP: LOOPBACK,
    SPARK_LOCAL_HOSTNAME: LOOPBACK,
    SPARK_LOCAL_DIRS: folder,
    SPARK_SCALA_VERSION: '2.13',
    SPARK_HOME: undefined,
    SPARK_REMOTE: undefined,
  };
  return spawn(
    join(sparkPrefix, 'bin', 'spark-submit'),
    [
      '--class',
      'org.apache.spark.sql.connect.service.SparkConnectServer',
      '--master',
      'local-cluster[2,1,1024]',
      '--driver-memory',
      '1500m',
      ...Object.entries(settings).flatMap(([key, value]) => ['--conf', `${key}=${value}`]),
    ],
    { cwd: folder, env, stdio: ['ignore', log, log], detached: true },
  );
}

async function untilStarted(spark, folder) {
  for (const deadline = Date.now() + START_TIMEOUT_MS; ; await sleep(500)) {
    const log = readFileSync(join(folder, 'spark.log'), 'utf8');
    if (log.includes('Spark Connect server started')) return;
    if (hasExited(spark) || Date.now() > deadline) throw new Error(`Spark did not start. Its log ends:\n${log.slice(-4000)}`);
  }
}

const hasExited = (child) => child.exitCode !== null || child.signalCode !== null;

/** The executors are in the server's process group. */
async function stopSpark(spark) {
  if (!hasExited(spark)) {
    spark.kill('SIGTERM');
    await Promise.race([once(spark, 'exit'), sleep(STOP_TIMEOUT_MS, undefined, { ref: false })]);
  }
  try {
    process.kill(-spark.pid, 'SIGKILL');
  } catch {
    // Nothing was left.
  }
}

async function runTests(address, signal) {
  const vitest = join(root, 'node_modules', 'vitest', 'vitest.mjs');
  const args = [vitest, 'run', '--config', 'test/cluster/vitest.config.js', ...process.argv.slice(2)];
  const env = { ...process.env, PARTITA_TEST_REMOTE: address, PARTITA_SPARK_PREFIX: sparkPrefix };
  const [code] = await once(spawn(process.execPath, args, { cwd: root, env, stdio: 'inherit', signal }), 'exit');
  return code ?? 1;
}

async function withCluster(use) {
  installSpark();
  const port = await freePort();
  const folder = mkdtempSync(join(tmpdir(), 'partita-cluster-'));
  const spark = startSpark(folder, port);
  const interruption = new AbortController();
  const interrupted = once(interruption.signal, 'abort').then(() => 1);
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(name, () => interruption.abort());
  try {
    return await Promise.race([
      interrupted,
      untilStarted(spark, folder).then(() => use(`sc://${LOOPBACK}:${port}`, interruption.signal)),
    ]);
  } finally {
    await stopSpark(spark);
    rmSync(folder, { recursive: true, force: true });
  }
}

function serve(address) {
  console.log(`PARTITA_TEST_REMOTE=${address}`);
  return new Promise(() => {});
}

const running = process.env.PARTITA_TEST_REMOTE;
process.exitCode = await (running ? runTests(running) : withCluster(process.argv.includes('--serve') ? serve : runTests));
