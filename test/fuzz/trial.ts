/** One random query with the way to run it, and what running it showed. */

export type Outcome =
  | { readonly kind: 'agreed'; readonly rows: number; readonly reference: 'itself' | 'DuckDB' | 'model' }
  | { readonly kind: 'skipped'; readonly condition: string }
  | { readonly kind: 'differs' | 'differs from DuckDB' | 'fails'; readonly detail: string };

export interface Trial {
  readonly text: string;
  /** As text, so that shrinking can tell whether they changed. */
  readonly settings: string;
  check(): Promise<Outcome>;
}

const MAX_LINES_SHOWN = 8;

/** Makes a finding of a query that would never end. */
export const hangLimit = (): AbortSignal => AbortSignal.timeout(60_000);

export function failure(error: unknown, settings: unknown): Outcome {
  return {
    kind: 'fails',
    detail: `${(error as Error).stack?.split('\n', MAX_LINES_SHOWN).join('\n')}\nwith ${JSON.stringify(settings)}`,
  };
}

export function difference(expected: readonly string[], actual: readonly string[], isOrdered: boolean): string | undefined {
  const [left, right] = isOrdered ? [expected, actual] : [expected.toSorted(), actual.toSorted()];
  if (left.length === right.length && left.every((line, i) => line === right[i])) return undefined;
  const first = Math.max(
    0,
    [...left, undefined].findIndex((line, i) => line !== right[i]),
  );
  const shown = (lines: readonly string[]): string =>
    `${lines.length} rows: ${lines.slice(first, first + MAX_LINES_SHOWN).join(' | ')}`;
  return `From row ${first}, expected ${shown(left)}\nbut got ${shown(right)}`;
}
