// Apache Spark in local mode, driven through PySpark. It runs the SQL form of every workload, so its work stays in the JVM.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { delimiter, join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { installSpark, sparkPrefix } from '../../scripts/install-spark.mjs';

export async function start({ threads, memory = '4g', work }) {
  installSpark();
  const env = {
    ...process.env,
    SPARK_LOCAL_IP: '127.0.0.1',
    JAVA_HOME: join(sparkPrefix, 'lib', 'jvm'),
    PATH: join(sparkPrefix, 'bin') + delimiter + process.env.PATH,
  };
  const script = fileURLToPath(new URL('spark.py', import.meta.url));
  const child = spawn(join(sparkPrefix, 'bin', 'python'), [script, threads, memory], {
    env,
    cwd: work,
    stdio: ['pipe', 'pipe', 'ignore'],
  });
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  const ask = async (request) => {
    child.stdin.write(`${JSON.stringify(request)}\n`);
    const { value, done } = await lines.next();
    const reply = done ? { error: 'Spark ended.' } : JSON.parse(value);
    if (reply.error) throw new Error(reply.error);
    return reply.result;
  };

  return {
    async prepare({ tables, sql, partitaSql = sql, write, conf = {}, callsFunctions, objectsIn, objectsOut }) {
      if (!sql || callsFunctions || objectsIn || objectsOut) return undefined;
      await ask({ action: 'prepare', tables, conf });
      const path = join(work, 'spark-output');
      return { run: () => ask({ action: 'run', sql: partitaSql, format: write?.format, path }), written: write && path };
    },
    peakBytes: () => ask({ action: 'peak' }),
    async stop() {
      child.stdin.end();
      await once(child, 'exit');
    },
  };
}
