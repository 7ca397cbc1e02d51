// Usage: node arrow-copy.mjs PARQUET_FILE OUTPUT_FOLDER COLUMN...
import { SparkSession } from '../../dist/index.js';

const [path, folder, ...columns] = process.argv.slice(2);
const spark = SparkSession.builder().getOrCreate();
await spark.read
  .parquet(path)
  .select(...columns)
  .coalesce(1)
  .write.mode('overwrite')
  .format('arrow')
  .save(folder);
