/** `npm run test:commits`. FUZZ_COUNT and FUZZ_SEED in the environment say how many rounds to run, and from which seed. */
import { search } from './search.js';

const count = Number(process.env.FUZZ_COUNT ?? 2000);
const seed = Number(process.env.FUZZ_SEED ?? 0);
if (!Number.isInteger(count) || !Number.isInteger(seed)) throw new Error('FUZZ_COUNT and FUZZ_SEED must be whole numbers.');

const summary = await search(seed, count);
for (const finding of summary.findings) console.log(`${finding}\n`);
console.log({ seed, rounds: count, ...summary, findings: summary.findings.length });
if (summary.findings.length > 0) process.exitCode = 1;
