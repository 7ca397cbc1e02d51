/** `npm run test:fuzz`. FUZZ_COUNT and FUZZ_SEED in the environment say how many queries to run, and from which seed. */
import { search } from './search.js';

const PROGRESS_EVERY = 1000;
/** A shorter search may not reach the rarest rules. */
const LEAST_COUNT_FOR_ALL_RULES = 5000;

const count = Number(process.env.FUZZ_COUNT ?? 20_000);
const seed = Number(process.env.FUZZ_SEED ?? 0);
if (!Number.isInteger(count) || !Number.isInteger(seed)) throw new Error('FUZZ_COUNT and FUZZ_SEED must be whole numbers.');

let done = 0;
let printed = 0;
const summary = await search(seed, count, ({ findings, silentRules }) => {
  while (printed < findings.length) console.log(`${findings[printed++]}\n`);
  if (++done % PROGRESS_EVERY !== 0) return;
  console.log(`${done} of ${count} queries, ${findings.length} findings. Rules yet to fire: ${silentRules.join(', ') || 'none'}`);
});
console.log({ ...summary, findings: summary.findings.length });
if (summary.findings.length > 0 || (count >= LEAST_COUNT_FOR_ALL_RULES && summary.silentRules.length > 0)) process.exitCode = 1;
