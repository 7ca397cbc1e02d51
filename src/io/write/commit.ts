/** The driver's side of a write. Tasks fill a stage beside the target, and the target changes only in `commit`. */
import { randomUUID } from 'node:crypto';
import { chmodSync, mkdirSync, readdirSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PartitaError } from '../../common/errors.js';
import { quoteName } from '../../common/names.js';
import { OptionReader, withLowerCaseKeys, withoutOptions, type Options } from '../../common/options.js';
import type { Settings } from '../../common/settings.js';
import { storageOf, typeSql, type Field } from '../../columnar/types.js';
import type { Value } from '../../columnar/value.js';
import { checkWritable } from '../confinement.js';
import { formatNamed } from '../formats.js';
import { canonicalPath, isWithin, localPath } from '../local-path.js';
import { partitionFolderNamer } from '../partition-path.js';
import { checkDistinctNames } from '../resolve-relation.js';
import { entryExists, NEW_FILES, type Intent } from './intent.js';
import { commitStage, createStage, removeStage, settleWritesAround, workFolderFor } from './journal.js';
import { checkOverwritable } from './overwrite-guard.js';
import type { Buckets, WriteSpec, WrittenFile } from './spec.js';
import { openTaskWriter } from './task-writer.js';
import { writeFailure } from './write-failure.js';

export type SaveMode = 'append' | 'overwrite' | 'errorifexists' | 'ignore';

export interface WriteRequest {
  readonly format: string;
  readonly path: string;
  readonly mode: SaveMode;
  readonly schema: readonly Field[];
  readonly options: Options;
  /** Positions in the schema. */
  readonly partitionBy?: readonly number[];
  /** The values of the first partition columns, as in INSERT OVERWRITE … PARTITION (a = 1). An overwrite replaces only their folder. */
  readonly staticPartition?: readonly Value[];
  readonly buckets?: Buckets;
}

export interface PendingWrite {
  readonly spec: WriteSpec;
  commit(files: readonly WrittenFile[]): Promise<void>;
  /** Leaves the target as it was. Does nothing after `commit`. */
  abort(): void;
}

/** The options that every format's writes take. A format never sees them. */
export const WRITE_OPTIONS = ['path', 'maxRecordsPerFile', 'partitionOverwriteMode'];

const SUCCESS = '_SUCCESS';

/** Undefined when the mode is 'ignore' and the target exists. */
export async function beginWrite(request: WriteRequest, settings: Settings): Promise<PendingWrite | undefined> {
  const { mode, schema, partitionBy = [], buckets } = request;
  const format = formatNamed(request.format);
  const allOptions = withLowerCaseKeys(request.options);
  const reader = new OptionReader(allOptions);
  const maxRecordsPerFile = reader.integer('maxRecordsPerFile', settings['spark.sql.files.maxRecordsPerFile']);
  const sessionMode = settings['spark.sql.sources.partitionOverwriteMode'];
  const overwriteMode = reader.choice('partitionOverwriteMode', ['STATIC', 'DYNAMIC'], sessionMode);
  const options = withoutOptions(allOptions, WRITE_OPTIONS);
  checkColumns(schema, partitionBy, settings);
  const extension = format.prepareWrite(
    schema.filter((_, i) => !partitionBy.includes(i)),
    options,
    settings,
  );

  const target = canonicalPath(localPath(request.path));
  checkWritable(target, settings);
  if (mode === 'overwrite') checkOverwritable(target);
  let stage: string | undefined;
  try {
    await settleWritesAround(target);
    if (entryExists(target) && mode === 'ignore') return undefined;
    if (entryExists(target) && mode === 'errorifexists') throw alreadyExists(target);
    if (mode === 'append' && statSync(target, { throwIfNoEntry: false })?.isFile()) {
      throw new PartitaError('PATH_ALREADY_EXISTS', `${target} is a file, and only a folder can be appended to.`);
    }
    stage = createStage(workFolderFor(target));
    const taskFolder = join(stage, 'tasks');
    mkdirSync(taskFolder);
    const id = randomUUID();
    const spec = {
      format: format.name,
      target,
      taskFolder,
      id,
      extension,
      schema,
      options,
      partitionBy,
      buckets,
      maxRecordsPerFile,
    };
    return new StagedWrite(spec, stage, request, overwriteMode === 'DYNAMIC' && partitionBy.length > 0, settings);
  } catch (error) {
    if (stage) removeStage(stage);
    throw writeFailure(error, target);
  }
}

function alreadyExists(target: string): PartitaError {
  return new PartitaError(
    'PATH_ALREADY_EXISTS',
    `${target} already exists. Use mode('overwrite') to replace it, or mode('append').`,
  );
}

export function checkColumns(schema: readonly Field[], partitionBy: readonly number[], settings: Settings): void {
  if (schema.length === 0)
    throw new PartitaError('EMPTY_SCHEMA_NOT_SUPPORTED_FOR_DATASOURCE', 'A file needs at least one column.');
  checkDistinctNames(schema, settings);
  checkDistinctNames(
    partitionBy.map((i) => schema[i]),
    settings,
  );
  for (const { name, type } of partitionBy.map((i) => schema[i])) {
    if (storageOf(type) !== 'list' && storageOf(type) !== 'struct' && type.kind !== 'void') continue;
    throw new PartitaError(
      'INVALID_PARTITION_COLUMN_DATA_TYPE',
      `Cannot partition by ${quoteName(name)}, which is a ${typeSql(type)}.`,
    );
  }
  if (partitionBy.length === schema.length) {
    throw new PartitaError(
      'ALL_PARTITION_COLUMNS_NOT_ALLOWED',
      'Partitioning by every column leaves nothing to put in the files.',
    );
  }
}

class StagedWrite implements PendingWrite {
  constructor(
    readonly spec: WriteSpec,
    private readonly stage: string,
    private readonly request: WriteRequest,
    private readonly isDynamic: boolean,
    private readonly settings: Settings,
  ) {}

  async commit(reported: readonly WrittenFile[]): Promise<void> {
    const { spec, stage } = this;
    try {
      const files = reported.length > 0 ? reported : openTaskWriter(spec, this.settings, 0, -1).close();
      const folders = new Set(['', ...files.map((file) => file.folder)]);
      for (const folder of folders) mkdirSync(join(stage, NEW_FILES, folder), { recursive: true });
      for (const file of files)
        renameSync(join(spec.taskFolder, file.stagedName), join(stage, NEW_FILES, file.folder, file.name));
      writeFileSync(join(stage, NEW_FILES, SUCCESS), '');
      const isCommitted = await commitStage(stage, spec.target, this.prepareIntent(files));
      if (!isCommitted && this.request.mode === 'errorifexists') throw alreadyExists(spec.target);
    } catch (error) {
      throw writeFailure(error, spec.target);
    } finally {
      removeStage(stage);
    }
  }

  abort(): void {
    removeStage(this.stage);
  }

  private prepareIntent(files: readonly WrittenFile[]): Intent {
    const {
      spec: { target, schema, partitionBy },
      request: { mode, staticPartition = [] },
    } = this;
    const newFiles = join(this.stage, NEW_FILES);
    const replacing = (paths: Iterable<string>): Intent => ({
      paths: [...paths, SUCCESS],
      onlyIfAbsent: false,
      clearsTarget: false,
    });
    if (mode === 'append') return replacing(files.map((file) => join(file.folder, file.name)));
    if (mode !== 'overwrite') return { paths: [''], onlyIfAbsent: true, clearsTarget: false };
    if (this.isDynamic && staticPartition.length < partitionBy.length)
      return replacing(new Set(files.map((file) => file.folder)));
    if (staticPartition.length > 0) {
      const folder = partitionFolderNamer(
        partitionBy.map((i) => schema[i]),
        this.settings,
      )(staticPartition);
      mkdirSync(join(newFiles, folder), { recursive: true });
      return replacing([folder]);
    }
    if (isWithin(this.stage, target))
      return { ...replacing(readdirSync(newFiles).filter((name) => name !== SUCCESS)), clearsTarget: true };
    // A private folder stays private.
    const old = statSync(target, { throwIfNoEntry: false });
    if (old?.isDirectory()) chmodSync(newFiles, old.mode);
    return { paths: [''], onlyIfAbsent: false, clearsTarget: false };
  }
}
