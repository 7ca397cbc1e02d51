import { quoteName } from '../../common/names.js';
import type { Options } from '../../common/options.js';
import { warn } from '../../common/warn.js';
import { field, STRING, type Field } from '../../columnar/types.js';
import { isNested } from '../../functions/cast/can-cast.js';
import {
  inferColumns,
  mergeEvidence,
  noEvidence,
  type ColumnEvidence,
  type InferredColumn,
} from '../../functions/csv/column-evidence.js';
import { fieldParser, type Spelling } from '../../functions/csv/field-parser.js';
import { csvOptions, type CsvOptions } from '../../functions/csv/options.js';
import { corruptPosition } from '../../functions/text/text-options.js';
import { checkTypes } from '../check-types.js';
import type { DescribeRequest, Description } from '../format.js';
import { estimatedTextBytes, SAMPLE_BYTES } from '../stream/text-source.js';
import type { CsvLayout } from './layout.js';
import { matchHeaders, type MatchedColumns } from './match-headers.js';
import { spreadsheetLeftovers } from './spreadsheet-leftovers.js';
import { surveyFiles, type SurveyedFile } from './survey-files.js';
import { survey } from './survey.js';

export async function describeCsv(request: DescribeRequest): Promise<Description> {
  const options = csvOptions(request.options, request.settings, 'file');
  const corrupt = corruptPosition(request.schema ?? [], options);
  const given = request.schema?.filter((_, i) => i !== corrupt);
  checkTypes('CSV', given ?? [], (type) => isNested(type) || type.kind === 'calendar_interval');
  for (const { type } of given ?? []) fieldParser(type, options);

  const givenNames = given?.map(({ name }) => name);
  const surveyed = await surveyFiles(request, givenNames);
  const matchesByName = options.detects && (request.options.enforceschema === undefined || !options.enforceSchema);
  const matched = matchHeaders(
    surveyed.map(({ head }) => head),
    givenNames,
    options,
    matchesByName,
  );
  const columns = given ? spellingsFor(given, surveyed, matched, options) : inferTypes(surveyed, matched, options);
  const withCorrupt = <T>(items: readonly T[], item: T): readonly T[] =>
    corrupt < 0 ? items : items.toSpliced(corrupt, 0, item);
  const spellings = withCorrupt(
    columns.map(({ spelling }) => spelling),
    undefined,
  );

  const files = surveyed.map(({ head, stretches }, i) => {
    const spansLines = stretches.some((stretch) => stretch.spansLines);
    const layout: CsvLayout = {
      source: head.source,
      options: { ...head.options, multiline: String(spansLines) },
      dataStart: head.dataStart,
      rowStarts: spansLines ? stretches.map(({ start }) => start) : undefined,
      width: matched.files[i].width,
      fields: withCorrupt(matched.files[i].fields, -1),
      spellings,
      skipsBareRows: options.detects && !given,
    };
    return { ...request.files[i], layout };
  });
  const rowsOf = ({ head, stretches }: SurveyedFile): number =>
    options.inferSchema && !given
      ? stretches.reduce((sum, { rows }) => sum + rows, 0)
      : Math.ceil(estimatedTextBytes(head.source) / head.averageRowBytes);
  return {
    files,
    schema:
      request.schema ??
      withoutEmptyTail(
        matched.names.map((name, i) => field(name, columns[i].type)),
        surveyed,
        matched,
        options,
      ),
    detected: detectedOptions(surveyed, columns, options),
    statistics: { rows: surveyed.reduce((sum, file) => sum + rowsOf(file), 0), columns: [] },
  };
}

function evidenceByColumn(surveyed: readonly SurveyedFile[], matched: MatchedColumns, options: CsvOptions): ColumnEvidence[] {
  return matched.names.map((_, column) =>
    surveyed.reduce((merged, { stretches }, i) => {
      const found = stretches.flatMap((stretch) => stretch.columns[matched.files[i].fields[column]] ?? []);
      return found.reduce(mergeEvidence, merged);
    }, noEvidence(options)),
  );
}

/** Leaves out last columns with neither a name nor a value, which come from separators at the ends of lines. */
function withoutEmptyTail(
  schema: Field[],
  surveyed: readonly SurveyedFile[],
  matched: MatchedColumns,
  options: CsvOptions,
): Field[] {
  if (!options.detects || !options.header || !options.inferSchema) return schema;
  const isEmpty = (column: number): boolean =>
    surveyed.every(({ head, stretches }, i) => {
      const position = matched.files[i].fields[column];
      return !head.firstRow[position] && stretches.every((stretch) => !stretch.columns[position]?.hasValues);
    });
  return schema.slice(0, 1 + schema.findLastIndex((_, column) => !isEmpty(column)));
}

/** The options that inference goes by. It asks only whether the separator is a comma or a semicolon, so the first file's will do. */
function dialectOf(surveyed: readonly SurveyedFile[], options: CsvOptions): CsvOptions {
  return surveyed.length === 0 ? options : csvOptions(surveyed[0].head.options, options.settings, 'file');
}

function inferTypes(surveyed: readonly SurveyedFile[], matched: MatchedColumns, options: CsvOptions): InferredColumn[] {
  if (!options.inferSchema) return matched.names.map(() => ({ type: STRING }));
  const columns = inferColumns(evidenceByColumn(surveyed, matched, options), dialectOf(surveyed, options));
  for (const [i, { doubt }] of columns.entries()) {
    if (doubt) warn(`The column ${quoteName(matched.names[i])} of ${surveyed[0].head.source.path} stays text: ${doubt}.`);
  }
  // Files that are read together come from one exporter, so the first speaks for all.
  if (options.detects && options.header && surveyed.length > 0) {
    spreadsheetLeftovers(surveyed[0].head, dialectOf(surveyed, options)).forEach((message) => warn(message));
  }
  return columns;
}

/** With a given schema only the first rows are asked how numbers and dates are spelled. A later row that differs is a bad row. */
function spellingsFor(
  given: readonly Field[],
  surveyed: readonly SurveyedFile[],
  matched: MatchedColumns,
  options: CsvOptions,
): InferredColumn[] {
  if (!options.detects) return given.map(({ type }) => ({ type }));
  const sampled = surveyed.slice(0, 4).map(({ head }, i) => {
    const { dataStart: start } = head;
    const job = { head, settings: options.settings, start, isStartKnown: true, stop: start + SAMPLE_BYTES, infers: true };
    const found = survey({ ...job, width: matched.files[i].width });
    return { head, stretches: [found] };
  });
  const evidence = evidenceByColumn(sampled, matched, options).map((each, i) =>
    given[i].type.kind === 'string' ? noEvidence(options) : each,
  );
  const inferred = inferColumns(evidence, dialectOf(surveyed, options));
  const decimalSeparator = inferred.find(({ spelling }) => spelling?.decimalSeparator === ',')?.spelling?.decimalSeparator;
  return given.map(({ type }, i) => {
    const isDatetime = type.kind === 'date' || type.kind === 'timestamp' || type.kind === 'timestamp_ntz';
    const isOwn = isDatetime === (inferred[i].spelling?.pattern !== undefined);
    return { type, spelling: (isOwn ? inferred[i].spelling : undefined) ?? (isDatetime ? undefined : { decimalSeparator }) };
  });
}

/** Where files or columns differ, every value that was detected is shown. */
function detectedOptions(surveyed: readonly SurveyedFile[], columns: readonly InferredColumn[], options: CsvOptions): Options {
  const found = new Map<string, Set<string>>();
  const note = (name: string, value: string): void => void found.set(name, (found.get(name) ?? new Set<string>()).add(value));
  for (const { head, stretches } of surveyed) {
    for (const [name, value] of Object.entries(head.detected)) note(name, value);
    if (options.multiLine === undefined && stretches.some((stretch) => stretch.spansLines)) note('multiLine', 'true');
  }
  for (const { type, spelling = {} as Spelling } of columns) {
    if (spelling.decimalSeparator === ',' && options.decimalSeparator === undefined) note('decimalSeparator', ',');
    if (spelling.pattern !== undefined) note(type.kind === 'date' ? 'dateFormat' : 'timestampFormat', spelling.pattern);
  }
  return Object.fromEntries([...found].map(([name, values]) => [name, [...values].join(' or ')]));
}
