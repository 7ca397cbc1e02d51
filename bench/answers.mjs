const NUMBER = /^-?\d+(\.\d+)?(e[-+]?\d+)?$/i;

/** An id is compared digit for digit. */
const LONG_INTEGER = /^-?\d{16,}$/;

/** Engines differ in whether a number arrives as a number, a BigInt or decimal text. Unless `ordered`, rows may come in any order. */
export function canonicalRows(rows, ordered = false) {
  const canonical = (value) => {
    if (value === null || value === undefined) return null;
    if (typeof value === 'number' && Number.isFinite(value)) return value;
    const text = String(value);
    return NUMBER.test(text) && !LONG_INTEGER.test(text) ? Number(text) : text;
  };
  if (ordered) return rows.map((row) => row.map(canonical));
  const sortKey = (row) => JSON.stringify(row.map((value) => (typeof value === 'number' ? value.toPrecision(3) : value)));
  const byValues = (a, b) => a.map((value, i) => (typeof value === 'number' ? value - b[i] : 0)).find(Boolean) ?? 0;
  return rows
    .map((row) => row.map(canonical))
    .map((row) => ({ row, key: sortKey(row) }))
    .sort((a, b) => (a.key === b.key ? byValues(a.row, b.row) : a.key < b.key ? -1 : 1))
    .map(({ row }) => row);
}

/** Spark rounds a decimal quotient to six places or more, where the peers divide in floating point. */
function same(a, b) {
  const areNumbers = (typeof a === 'number' || typeof b === 'number') && NUMBER.test(a) && NUMBER.test(b);
  return a === b || (areNumbers && Math.abs(a - b) <= 1e-6 + 1e-9 * Math.abs(a));
}

/** How two answers differ, or undefined when they agree. */
export function difference(ours, theirs) {
  if (ours.length !== theirs.length) return `${theirs.length} rows, against partita's ${ours.length}`;
  const at = ours.findIndex((row, i) => row.length !== theirs[i].length || !row.every((value, j) => same(value, theirs[i][j])));
  return at < 0 ? undefined : `${JSON.stringify(theirs[at])}, against partita's ${JSON.stringify(ours[at])}`;
}

/** The rows of several statements as one answer, each row led by its statement's number. */
export async function rowsOfEach(statements, rowsOf) {
  const rows = [];
  for (const [number, sql] of statements.entries()) for (const row of await rowsOf(sql)) rows.push([number, ...row]);
  return rows;
}
