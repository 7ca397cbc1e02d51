import { statSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { PartitaError, unsupported } from '../common/errors.js';
import { quoteName } from '../common/names.js';
import { invalidOption, OptionReader, withLowerCaseKeys, withoutOptions } from '../common/options.js';
import type { Settings } from '../common/settings.js';
import { asNullable } from '../columnar/nullability.js';
import { STRING, TIMESTAMP, type Field } from '../columnar/types.js';
import { castFunction } from '../functions/cast/cast.js';
import type { FileRelation } from '../logical/relation.js';
import type { ParsedSource } from '../logical/syntax.js';
import { accessCheck } from './confinement.js';
import type { JobRunner } from './format.js';
import { formatNamed } from './formats.js';
import { discoverPartitions, sameColumnName } from './listing/discover-partitions.js';
import { nameMatcher } from './listing/glob.js';
import { listFiles, type ListedFile } from './listing/list-files.js';
import { isWithin, localPath } from './local-path.js';

/** The options that choose files. A format never sees them. */
const LISTING_OPTIONS = [
  'path',
  'basePath',
  'pathGlobFilter',
  'recursiveFileLookup',
  'modifiedBefore',
  'modifiedAfter',
  'ignoreCorruptFiles',
  'ignoreMissingFiles',
];

/** Lists a source's files, finds its partition columns, and has its format work out the rest. */
export async function resolveRelation(source: ParsedSource, settings: Settings, runJobs: JobRunner): Promise<FileRelation> {
  const format = formatNamed(source.format);
  const allOptions = withLowerCaseKeys(source.options);
  const reader = new OptionReader(allOptions);
  for (const name of ['ignoreCorruptFiles', 'ignoreMissingFiles'])
    if (reader.flag(name, false)) throw unsupported(`the option ${name}`);

  const paths = source.paths.length === 0 && allOptions.path ? [allOptions.path] : source.paths;
  const { roots, files: listed } = await listFiles(paths, accessCheck(settings));
  const chosen = listed.filter(fileFilter(reader, settings));
  if (chosen.length === 0 && !source.schema) {
    throw new PartitaError(
      'UNABLE_TO_INFER_SCHEMA',
      `No data file was found in [${roots.join(', ')}]. Give a schema to read it as empty.`,
    );
  }
  const declared = source.schema?.map((each) => ({ ...each, type: asNullable(each.type), nullable: true }));
  const partitions = reader.flag('recursiveFileLookup', false)
    ? { schema: [], files: chosen.map((file) => ({ ...file, partitionValues: [] })) }
    : discoverPartitions(chosen, baseFolders(roots, reader.text('basePath')), declared ?? [], settings);
  const isIn = (fields: readonly Field[], { name }: Field): boolean =>
    fields.some((each) => sameColumnName(each.name, name, settings));

  const options = withoutOptions(allOptions, LISTING_OPTIONS);
  const { files, schema, detected, statistics } = await format.describe({
    files: partitions.files.filter((file) => file.bytes > 0),
    schema: declared?.filter((each) => !isIn(partitions.schema, each)),
    options,
    settings,
    runJobs,
  });
  checkDistinctNames(schema, settings);
  // Some writers store a partition column in the files as well, with its real type.
  const isKept = partitions.schema.map((each) => !isIn(schema, each));
  return {
    format: format.name,
    options: { ...options, ...withLowerCaseKeys(detected) },
    detected,
    roots,
    files: files.map((file) => ({ ...file, partitionValues: file.partitionValues.filter((_, i) => isKept[i]) })),
    dataSchema: schema,
    partitionSchema: partitions.schema.filter((_, i) => isKept[i]),
    statistics,
  };
}

export function checkDistinctNames(schema: readonly Field[], settings: Settings): void {
  const seen = new Set<string>();
  for (const { name } of schema) {
    const key = settings['spark.sql.caseSensitive'] ? name : name.toLowerCase();
    if (seen.has(key)) {
      throw new PartitaError('COLUMN_ALREADY_EXISTS', `Two columns are named ${quoteName(name)}, and files need distinct names.`);
    }
    seen.add(key);
  }
}

function fileFilter(reader: OptionReader, settings: Settings): (file: ListedFile) => boolean {
  const timeMs = (name: string): number | undefined => {
    const text = reader.text(name);
    if (text === undefined) return undefined;
    const micros = castFunction(STRING, TIMESTAMP, 'try', settings)(text);
    if (micros === null) throw invalidOption(name, text, 'a time such as 2024-02-29T13:00:00');
    return Number(micros) / 1000;
  };
  const matches = nameMatcher(reader.text('pathGlobFilter') ?? '*');
  const after = timeMs('modifiedAfter') ?? -Infinity;
  const before = timeMs('modifiedBefore') ?? Infinity;
  return (file) => matches(basename(file.path)) && file.modifiedMs > after && file.modifiedMs < before;
}

/** The folders at which the search for partition columns stops. */
function baseFolders(roots: readonly string[], basePath: string | undefined): Set<string> {
  const isFile = (root: string): boolean => statSync(root, { throwIfNoEntry: false })?.isFile() ?? false;
  if (basePath === undefined) return new Set(roots.map((root) => (isFile(root) ? dirname(root) : root)));
  const base = localPath(basePath);
  const outside = roots.find((root) => !isWithin(root, base));
  if (outside) throw invalidOption('basePath', basePath, `a folder that holds ${outside}`);
  return new Set([base]);
}
