/** Prints a result on standard output as its rows arrive. */
import { once } from 'node:events';
import { printable } from '../common/terminal-text.js';
import { rowsOf } from '../columnar/read.js';
import { isNumeric, structOf } from '../columnar/types.js';
import type { Value } from '../columnar/value.js';
import { fieldFormatter, fieldQuoter } from '../functions/csv/field-writer.js';
import { csvOptions } from '../functions/csv/options.js';
import { jsonOptions } from '../functions/json/options.js';
import { jsonFormatter } from '../functions/json/value-writer.js';
import { escapeControls, formatterFor } from '../api/show.js';
import type { Result } from './result.js';

export const PRINT_FORMATS = ['table', 'csv', 'tsv', 'json'] as const;

export type PrintFormat = (typeof PRINT_FORMATS)[number];

export interface PrintOptions {
  /** 'text' is for a plan: each cell as it is. */
  readonly format: PrintFormat | 'text';
  readonly header: boolean;
  readonly maxRows: number;
}

/** The text of some rows. The first call may have none. */
type PageFormatter = (rows: readonly Value[][], isFirst: boolean) => string;

/** A table needs its rows before it can size its columns, so a longer result is several tables. */
const TABLE_ROWS = 10_000;

export async function printResult(result: Result, options: PrintOptions, signal: AbortSignal): Promise<{ rows: number; hasMore: boolean }> {
  const { format, maxRows } = options;
  const formatPage = format === 'table' ? await tablePages(result) : linePages(result, options);
  const types = result.fields.map((field) => field.type);
  const page: Value[][] = [];
  let [rows, hasMore, isFirst] = [0, false, true];
  const flush = async (): Promise<void> => {
    await write(formatPage(page.splice(0), isFirst), signal);
    isFirst = false;
  };
  for await (const batch of result.batches) {
    for (const row of rowsOf(batch, types)) {
      if ((hasMore = rows === maxRows)) break;
      page.push(row);
      rows++;
    }
    if (hasMore) break;
    if (format !== 'table' || page.length >= TABLE_ROWS) await flush();
  }
  if (page.length > 0 || isFirst) await flush();
  return { rows, hasMore };
}

/** Waiting for a slow reader holds the query back. Only a terminal needs protecting: a pipe gets the data as it is. */
async function write(text: string, signal: AbortSignal): Promise<void> {
  if (!process.stdout.write(process.stdout.isTTY ? printable(text) : text)) await once(process.stdout, 'drain', { signal });
}

async function tablePages({ fields, settings }: Result): Promise<PageFormatter> {
  const { tableText } = await import('./table.js'); // Its Unicode tables take a while to load.
  const visible = (text: string): string => printable(escapeControls(text));
  const names = fields.map((field) => visible(field.name));
  const formats = fields.map((field) => formatterFor(field.type, settings));
  const isNumber = fields.map((field) => isNumeric(field.type));
  return (rows) =>
    tableText(names, rows.map((row) => row.map((value, i) => visible(formats[i](value)))), isNumber, process.stdout.columns || Infinity);
}

function linePages(result: Result, { format, header }: PrintOptions): PageFormatter {
  const { heading = '', formatRow } = format === 'json' ? jsonLines(result)
    : format === 'text' ? { formatRow: (row: Value[]) => row.join('\t') }
    : csvLines(result, format === 'tsv' ? '\t' : ',');
  return (rows, isFirst) => (isFirst && header ? heading : '') + rows.map((row) => `${formatRow(row)}\n`).join('');
}

interface Lines {
  readonly heading?: string;
  formatRow(row: Value[]): string;
}

function jsonLines({ fields, settings }: Result): Lines {
  return { formatRow: jsonFormatter(structOf(fields), jsonOptions({ ignorenullfields: 'false' }, settings, 'file'), true) };
}

function csvLines({ fields, settings }: Result, sep: string): Lines {
  const options = csvOptions({ sep }, settings, 'file');
  const quote = fieldQuoter(options, options.quote);
  const formats = fields.map((field) => fieldFormatter(field.type, options, true));
  return {
    heading: `${fields.map((field) => quote(field.name)).join(sep)}\n`,
    // A lone NULL would be an empty line, which readers pass over.
    formatRow: (row) => row.map((value, i) => (value === null ? '' : quote(formats[i](value)))).join(sep) || '""',
  };
}
