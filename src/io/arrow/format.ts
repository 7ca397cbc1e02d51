/** Arrow IPC. Files (Feather 2) and streams are read, and files are written. */
import { closeSync, openSync, writeFileSync } from 'node:fs';
import type * as Arrow from 'apache-arrow';
import { packageRequire } from '../../common/package-files.js';
import { PartitaError } from '../../common/errors.js';
import { quoteName } from '../../common/names.js';
import { OptionReader } from '../../common/options.js';
import { Scratch } from '../../columnar/allocator.js';
import { batchOf } from '../../columnar/builder.js';
import { constantVector, gather, slice } from '../../columnar/gather.js';
import { sameType, typeSql, type Field } from '../../columnar/types.js';
import type { Vector } from '../../columnar/vector.js';
import type { DataFile } from '../../logical/relation.js';
import type { FileFormat, FileReader, FileSplit, FileWriter, ReadRequest } from '../format.js';
import { sameColumnName } from '../listing/discover-partitions.js';
import { damagedFile, FileStream } from '../stream/byte-stream.js';
import { using } from '../stream/text-source.js';
import { isSound } from './check-vector.js';
import { viewOf } from './from-arrow.js';
import { Kind, messagesOf, type Message } from './messages.js';
import { recordBatchMaker, type Library } from './to-arrow.js';
import { toField } from './arrow-types.js';

/** Loaded on first need, since it takes 200 ms, and by `require`, since readers and writers are synchronous. */
const library = (): Library => packageRequire()('apache-arrow');

/** The library reports damage with errors of every kind. */
function namingFile<T>(path: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw error instanceof PartitaError ? error : damagedFile(path, `it is not a sound Arrow file (${(error as Error).message})`);
  }
}

/** Decodes the schema, the dictionaries and the batches that `isWanted` picks. */
function openBatches(stream: FileStream, file: DataFile, isWanted: (batch: Message) => boolean): Arrow.RecordBatchStreamReader {
  function* pieces(): Generator<Uint8Array> {
    for (const message of messagesOf(stream, file)) if (message.kind !== Kind.batch || isWanted(message)) yield* message.load();
  }
  const reader = library().RecordBatchReader.from(pieces()).open() as Arrow.RecordBatchStreamReader;
  if (!reader.schema) throw new RangeError('it has no schema');
  return reader;
}

function inspect(file: DataFile): { fields: Field[]; rows: number } {
  return using(new FileStream(file.path, 0, file.bytes), (stream) =>
    namingFile(file.path, () => ({
      rows: [...messagesOf(stream, file)].reduce((sum, { rows }) => sum + rows, 0),
      fields: openBatches(stream, file, () => false).schema.fields.map((each) => ({ ...toField(each), nullable: true })),
    })),
  );
}

class ArrowReader implements FileReader {
  private readonly stream: FileStream;
  private readonly scratch = new Scratch();
  private batches: Arrow.RecordBatchStreamReader | undefined;
  private batch: Arrow.RecordBatch | undefined;
  private vectors: Vector[] = [];
  /** The run is the batch's rows from `start` up to `end`. */
  private start = 0;
  private end = 0;

  constructor(
    private readonly split: FileSplit,
    private readonly request: ReadRequest,
  ) {
    this.stream = new FileStream(split.file.path, 0, split.file.bytes);
  }

  next(): number {
    const { file, start, length } = this.split;
    this.scratch.reset();
    while (this.end === (this.batch?.numRows ?? 0)) {
      const { done, value } = namingFile(file.path, () =>
        (this.batches ??= openBatches(
          this.stream,
          file,
          ({ position }) => position >= start && position < start + length,
        )).next(),
      );
      if (done) return 0;
      [this.batch, this.vectors, this.end] = [value, [], 0];
    }
    this.start = this.end;
    this.end = Math.min(this.batch!.numRows, this.start + this.request.settings['partita.batchRows']);
    return this.end - this.start;
  }

  read(column: number, rows: Int32Array | null, count: number): Vector {
    const wanted = this.request.schema[column];
    const position = (this.split.file.layout as number[])[column];
    if (position < 0) return constantVector(wanted.type, null, count, this.scratch);
    const whole = (this.vectors[column] ??= namingFile(this.split.file.path, () => {
      const vector = viewOf(this.batch!.data.children[position], wanted.type);
      if (!isSound(vector, this.batch!.numRows)) throw new RangeError(`the column ${quoteName(wanted.name)} is damaged`);
      return vector;
    }));
    const run = slice(whole, this.start, this.end);
    return rows ? gather(run, rows, count, this.scratch) : run;
  }

  close(): void {
    this.stream.close();
  }
}

function createWriter(path: string, schema: readonly Field[]): FileWriter {
  const { AsyncByteQueue, RecordBatchFileWriter } = library();
  const toRecordBatch = recordBatchMaker(library(), schema);
  const empty = toRecordBatch(
    batchOf(
      schema.map(({ type }) => type),
      [],
    ),
  );
  let descriptor: number | undefined = openSync(path, 'wx');
  const abandon = (): void => {
    if (descriptor !== undefined) closeSync(descriptor);
    descriptor = undefined;
  };
  // The library writes synchronously only into a queue, so this one passes everything straight on.
  class FileSink extends AsyncByteQueue {
    override write(bytes: Uint8Array): void {
      writeFileSync(descriptor!, bytes);
    }
  }
  let writer: Arrow.RecordBatchFileWriter | undefined;
  const started = (): Arrow.RecordBatchFileWriter => (writer ??= new RecordBatchFileWriter().reset(new FileSink(), empty.schema));
  return {
    write: (batch) => started().write(toRecordBatch(batch)),
    close() {
      started().finish();
      abandon();
    },
    abandon,
  };
}

export const arrow: FileFormat = {
  name: 'arrow',
  async describe({ files, options, schema: given, settings, runJobs }) {
    new OptionReader(options).refuseUnknown('The Arrow format');
    if (files.length === 0 && !given)
      throw new PartitaError('UNABLE_TO_INFER_SCHEMA', 'Every Arrow file is empty. Give a schema.');
    const found = await runJobs<ReturnType<typeof inspect>>('arrow', 'inspect', files, 0);
    const positionIn = (fields: readonly Field[], { name }: Field): number =>
      fields.findIndex((each) => sameColumnName(each.name, name, settings));
    // Without a given schema, a column that only later files have is added.
    const schema =
      given ?? found.reduce<Field[]>((all, { fields }) => [...all, ...fields.filter((each) => positionIn(all, each) < 0)], []);
    const layoutOf = (fields: readonly Field[], { path }: DataFile): number[] =>
      schema.map((column) => {
        const position = positionIn(fields, column);
        if (position < 0 || sameType(fields[position].type, column.type)) return position;
        throw damagedFile(
          path,
          `its column ${quoteName(column.name)} is ${typeSql(fields[position].type)}, not ${typeSql(column.type)}`,
        );
      });
    const rows = found.reduce((sum, each) => sum + each.rows, 0);
    const described = files.map((file, i) => ({ ...file, layout: layoutOf(found[i].fields, file) }));
    return { files: described, schema, detected: {}, statistics: { rows, columns: [] } };
  },
  jobs: { inspect },
  isSplittable: () => true,
  open: (split, request) => new ArrowReader(split, request),
  prepareWrite(_schema, options) {
    new OptionReader(options).refuseUnknown('The Arrow format');
    return '.arrow';
  },
  create: createWriter,
};
