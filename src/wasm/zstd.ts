/** Compresses with libzstd. Reading is left to assembly/zstd.ts, which is two to three times as fast as this build of it. */
import { PartitaError } from '../common/errors.js';
import { createMemory, instantiate } from './instance.js';

interface Library {
  __wasm_call_ctors(): void;
  malloc(bytes: number): number;
  free(address: number): void;
  ZSTD_isError(result: number): number;
  ZSTD_compress(out: number, capacity: number, from: number, length: number, level: number): number;
}

interface Instance {
  readonly library: Library;
  readonly memory: Uint8Array;
}

const USUAL_BYTES = 48 << 20;
const MAX_BYTES = 2 ** 31 - 65536;
/** Room for the library's own state at the default level. */
const STATE_BYTES = 16 << 20;

// The library imports only ways to exit and to grow its memory. Answering 0 refuses the growth.
const REFUSALS = { a: new Proxy({}, { get: () => () => 0 }) };

let usual: Instance | undefined;
let oversize: WeakRef<Instance> | undefined;

function start(bytes: number): Instance {
  const memory = createMemory(bytes, false);
  const library = instantiate<Library>('zstd', memory, REFUSALS);
  library.__wasm_call_ctors();
  return { library, memory: new Uint8Array(memory.buffer) };
}

function instanceWith(bytes: number): Instance {
  if (bytes <= USUAL_BYTES) return (usual ??= start(USUAL_BYTES));
  if (bytes > MAX_BYTES) throw new PartitaError('EXCEED_LIMIT_LENGTH', 'One zstd block needs over 2 GB of memory.');
  let instance = oversize?.deref();
  if (!instance || instance.memory.length < bytes) oversize = new WeakRef((instance = start(Math.min(MAX_BYTES, 1.5 * bytes))));
  return instance;
}

/** Returns the compressed length, or -1 when it does not fit. */
export function zstdCompress(input: Uint8Array, out: Uint8Array, level = 3): number {
  // The match tables of the high levels grow with the input.
  const stateBytes = STATE_BYTES + (level > 3 ? Math.min(32 * input.length, 768 << 20) : 0);
  const { library, memory } = instanceWith(input.length + out.length + stateBytes);
  const from = library.malloc(input.length + out.length + 8);
  if (from === 0) return -1;
  // A copy into shared memory goes a byte at a time unless both sides are aligned.
  const to = from + 8 * Math.ceil(input.length / 8);
  memory.set(input, from);
  const result = library.ZSTD_compress(to, out.length, from, input.length, level);
  const length = library.ZSTD_isError(result) ? -1 : result;
  if (length > 0) out.set(memory.subarray(to, to + length));
  library.free(from);
  return length;
}
