import { setImmediate } from 'node:timers/promises';
import { PartitaError } from '../../common/errors.js';
import type { Field } from '../../columnar/types.js';
import type { DataFile } from '../../logical/relation.js';
import type { DescribeRequest, Description } from '../format.js';
import { namingFile } from './errors.js';
import { fieldsOf } from './file-schema.js';
import { mergeSchemas } from './merge-schemas.js';
import { readOptions } from './options.js';
import { ParquetFile } from './parquet-file.js';
import { StatisticsSampler } from './relation-statistics.js';
import { parseSparkSchema, SPARK_SCHEMA_KEY } from './spark-schema.js';

const SAMPLED_FILES = 16;
/** The calling thread may be serving requests. */
const YIELD_MS = 10;

export async function describe(request: DescribeRequest): Promise<Description> {
  const { files, settings } = request;
  const { mergeSchema } = readOptions(request.options, settings);
  const schema = request.schema ?? (await inferSchema(mergeSchema ? files : files.slice(0, 1), request));

  const sampler = new StatisticsSampler(schema, settings);
  const stride = Math.ceil(files.length / SAMPLED_FILES);
  await visit(
    files.filter((_, i) => i % stride === 0),
    (file) => sampler.add(file),
  );
  return { files, schema, detected: {}, statistics: sampler.estimate(files.reduce((sum, file) => sum + file.bytes, 0)) };
}

async function inferSchema(files: readonly DataFile[], { settings }: DescribeRequest): Promise<readonly Field[]> {
  let schema: readonly Field[] | undefined;
  await visit(files, ({ footer: { properties, root } }, path) => {
    let own: readonly Field[];
    try {
      own = parseSparkSchema(properties.get(SPARK_SCHEMA_KEY) ?? '') ?? fieldsOf(root, settings);
    } catch (error) {
      throw namingFile(error, path);
    }
    schema = schema ? mergeSchemas(schema, own, path, settings) : own;
  });
  if (!schema)
    throw new PartitaError('UNABLE_TO_INFER_SCHEMA', 'Every Parquet file is empty. Give a schema to read them as no rows.');
  return schema;
}

async function visit(files: readonly DataFile[], use: (file: ParquetFile, path: string) => void): Promise<void> {
  let yieldedAt = performance.now();
  for (const listed of files) {
    const file = new ParquetFile(listed);
    try {
      use(file, listed.path);
    } finally {
      file.close();
    }
    if (performance.now() - yieldedAt < YIELD_MS) continue;
    await setImmediate();
    yieldedAt = performance.now();
  }
}
