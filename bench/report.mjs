const NAME_WIDTH = 26;
const CELL_WIDTH = 30;

const milliseconds = (ms) => (ms < 10 ? ms.toFixed(2) : ms.toFixed(0));
const isTimed = (result) => result?.medianMs !== undefined;
const line = (name, cells) =>
  console.log((name.padEnd(NAME_WIDTH) + cells.map((cell) => cell.padEnd(CELL_WIDTH)).join('')).trimEnd());

export function printHeader(suite, engines, { threads, runs, memory }) {
  const limit = memory ? `, ${memory} of memory` : '';
  console.log(
    `\n${suite}: ${threads} threads${limit}. Milliseconds: the median of ${runs} runs (the first run), and partita's time over the peer's.`,
  );
  line('', engines);
}

export function printRow({ name, results, problems }) {
  line(
    name,
    results.map((result, i) => {
      if (result?.gaveUpMs) return `over ${result.gaveUpMs}`;
      if (!isTimed(result)) return result ? 'failed' : '-';
      const ratio = i > 0 && isTimed(results[0]) ? `  ${(results[0].medianMs / result.medianMs).toFixed(2)}x` : '';
      return `${milliseconds(result.medianMs).padStart(6)} (${milliseconds(result.firstMs)})${ratio}`;
    }),
  );
  for (const problem of problems) console.log(`  PROBLEM ${problem}`);
}

export function printSummary(engines, rows) {
  const ratiosTo = (peer) =>
    rows
      .filter(({ results }) => isTimed(results[0]) && isTimed(results[peer]))
      .map(({ results }) => results[0].medianMs / results[peer].medianMs);
  const summary = (of) => engines.map((_, i) => (i > 0 && ratiosTo(i).length > 0 ? `${of(ratiosTo(i)).toFixed(2)}x` : ''));
  line(
    'geometric mean',
    summary((ratios) => Math.exp(ratios.reduce((sum, ratio) => sum + Math.log(ratio), 0) / ratios.length)),
  );
  line(
    'worst',
    summary((ratios) => Math.max(...ratios)),
  );
  line(
    'peak memory',
    engines.map((_, i) => {
      const peakBytes = Math.max(...rows.map(({ results }) => results[i]?.peakBytes ?? 0));
      return peakBytes ? `${Math.round(peakBytes / 2 ** 20)} MB` : '-';
    }),
  );
}

/** The sweep: first what DuckDB has too, by ratio, and then the rest, by time. */
export function printWorstFirst(rows) {
  const ratioOf = ({ results }) => (results.every(isTimed) && results[1] ? results[0].medianMs / results[1].medianMs : 0);
  const timeOf = ({ results }) => results[0].medianMs ?? Infinity;
  console.log('\nsweep: nanoseconds for each row, reading it included, on partita and on DuckDB. ≠ marks answers that differ.');
  for (const row of rows.toSorted((a, b) => ratioOf(b) - ratioOf(a) || timeOf(b) - timeOf(a))) {
    const cells = row.results.map((result) => (isTimed(result) ? ((result.medianMs * 1e6) / row.inputRows).toFixed(0) : '-'));
    const ratio = ratioOf(row) ? `${ratioOf(row).toFixed(2)}x` : '';
    console.log(`${[...cells, ratio].map((cell) => cell.padStart(8)).join('')} ${row.differs ? '≠' : ' '} ${row.name}`);
    for (const problem of row.problems) console.log(`  PROBLEM ${problem}`);
  }
}
