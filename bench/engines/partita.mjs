import { join } from 'node:path';
import { SparkSession } from '../../dist/index.js';
import { rowsOfEach } from '../answers.mjs';
import { makeOrders } from '../orders.mjs';
import { PROGRAMS, registerWithPartita } from '../programs.mjs';

export function start({ threads, memory, conf, work }) {
  const builder = SparkSession.builder().master(`local[${threads}]`).config('spark.sql.session.timeZone', 'UTC');
  const settings = [...conf.map((pair) => pair.split(/=(.*)/, 2)), ...(memory ? [['spark.driver.memory', memory]] : [])];
  const first = settings.reduce((each, [key, value]) => each.config(key, value), builder).getOrCreate();
  let spark = first;
  const rowsOf = (sql) => spark.sql(sql).collect({ rowMode: 'array' });

  const register = (tables) => {
    for (const [name, { format, path, columns }] of tables) {
      const reader = spark.read.format(format).options(format === 'csv' ? { header: true, inferSchema: !columns } : {});
      const schema =
        columns &&
        Object.entries(columns)
          .map((column) => column.join(' '))
          .join(', ');
      (schema ? reader.schema(schema) : reader).load(path).createOrReplaceTempView(name);
    }
  };

  return {
    prepare(workload) {
      const { tables, sql, partitaSql = sql, write, program, statements, objectsIn, objectsOut, conf: own = {} } = workload;
      spark = first.newSession();
      for (const [key, value] of Object.entries(own)) spark.conf.set(key, value);
      registerWithPartita(spark);
      const path = join(work, 'partita-output');
      const options = write?.format === 'csv' ? { header: true } : {};
      const orders = objectsIn && makeOrders(objectsIn);
      // A view remembers its schema, so one over text is made anew for each run and inference is part of the time.
      const textTables = Object.entries(tables).filter(([, { format }]) => format !== 'parquet');
      register(Object.entries(tables));
      return {
        run() {
          register(textTables);
          if (orders) spark.createDataFrame(orders).createOrReplaceTempView('orders');
          if (statements) return rowsOfEach(statements, rowsOf);
          if (objectsOut) return spark.sql(sql).collect();
          if (program) return PROGRAMS[program](spark, tables, workload);
          return write
            ? spark.sql(partitaSql).write.mode('overwrite').format(write.format).options(options).save(path)
            : rowsOf(partitaSql);
        },
        written: write && path,
      };
    },
    stop: () => spark.stop(),
  };
}
