/**
 * The engine's memory: a few large SharedArrayBuffers, cut into pages. A table in each says who owns each page, and
 * threads claim pages with compare-and-swap, so a killed thread leaves no lock and its pages are found by owner.
 */
export interface Arena {
  readonly buffer: SharedArrayBuffer;
  /** For each page, its owner, or 0 when it is free. */
  readonly owners: Int32Array;
  /** One word: no page from here on has ever been claimed, so scans of `owners` stop there. */
  readonly reached: Int32Array;
}

/** Plain data, which goes to a worker with each task. */
export interface SharedMemory {
  readonly limitBytes: number;
  readonly pageBytes: number;
  readonly arenas: readonly Arena[];
}

export interface PageRun {
  readonly arena: Arena;
  readonly first: number;
  readonly count: number;
}

const MIN_PAGE_BYTES = 64 * 1024;
/** Pages grow with the limit so that scanning the tables stays cheap. */
const MAX_PAGES = 32_768;
const ARENA_BYTES = 1024 * 1024 * 1024;

/** The share of the limit for shuffles, broadcasts and results. The rest is for operators. */
export const STORAGE_SHARE = 0.5;

// Odd owners hold output, which outlives its task. Even ones hold a running task's working state.
export const workingOwner = (id: number): number => 2 * id;
export const storageOwner = (id: number): number => 2 * id + 1;

/**
 * Memory that an engine let go and V8 has not collected, by its limit. V8 feels no pressure from untouched arenas, and
 * with dozens of them mapped the process can no longer start a child, so the next engine takes them over.
 */
const retired = new Map<number, WeakRef<SharedMemory>>();

export function retireSharedMemory(memory: SharedMemory): void {
  const { working, storage } = usedBytes(memory);
  if (working + storage === 0) retired.set(memory.limitBytes, new WeakRef(memory));
}

export function createSharedMemory(limitBytes: number): SharedMemory {
  const reused = retired.get(limitBytes)?.deref();
  retired.delete(limitBytes);
  if (reused) return reused;
  const pageBytes = Math.max(MIN_PAGE_BYTES, 2 ** Math.ceil(Math.log2(limitBytes / MAX_PAGES)));
  return withRoom({ limitBytes, pageBytes, arenas: [] });
}

/** Whether the arenas are filling up and the limit allows another. Untouched pages cost only address space. */
export function needsArena(memory: SharedMemory): boolean {
  const total = memory.arenas.reduce((sum, arena) => sum + arena.buffer.byteLength, 0);
  if (total + memory.pageBytes > memory.limitBytes) return false;
  const last = memory.arenas.at(-1);
  return !last || 2 * last.reached[0] > last.owners.length;
}

/** Adds an arena when one is needed. Only the driver does. */
export function withRoom(memory: SharedMemory): SharedMemory {
  if (!needsArena(memory)) return memory;
  const unused = memory.arenas.reduce((left, arena) => left - arena.buffer.byteLength, memory.limitBytes);
  const pages = Math.floor(Math.min(ARENA_BYTES, unused) / memory.pageBytes);
  const table = new Int32Array(new SharedArrayBuffer(4 * (pages + 1)));
  const arena = {
    buffer: new SharedArrayBuffer(pages * memory.pageBytes),
    owners: table.subarray(1),
    reached: table.subarray(0, 1),
  };
  return { ...memory, arenas: [...memory.arenas, arena] };
}

export function claimPages(memory: SharedMemory, count: number, owner: number): PageRun | undefined {
  for (const arena of memory.arenas) {
    for (let first = bestGap(arena, count); first !== undefined; first = bestGap(arena, count)) {
      raise(arena.reached, first + count);
      let claimed = 0;
      while (claimed < count && Atomics.compareExchange(arena.owners, first + claimed, 0, owner) === 0) claimed++;
      if (claimed === count) return { arena, first, count };
      freePages({ arena, first, count: claimed }); // Another thread got there first.
    }
  }
  return undefined;
}

/** The smallest gap that fits, which keeps the large ones whole. The free pages at the end come last, so that they stay untouched. */
function bestGap({ owners, reached }: Arena, count: number): number | undefined {
  let best: number | undefined;
  let bestLength = Infinity;
  let first = 0;
  for (let page = 0, end = Atomics.load(reached, 0); page < end && bestLength > count; page++) {
    if (owners[page] === 0) continue;
    if (page - first >= count && page - first < bestLength) [best, bestLength] = [first, page - first];
    first = page + 1;
  }
  return best ?? (first + count <= owners.length ? first : undefined);
}

function raise(word: Int32Array, value: number): void {
  for (let seen = Atomics.load(word, 0); seen < value; seen = Atomics.load(word, 0))
    Atomics.compareExchange(word, 0, seen, value);
}

export function freePages({ arena, first, count }: PageRun): void {
  for (let page = first; page < first + count; page++) Atomics.store(arena.owners, page, 0);
}

export function freeOwners(memory: SharedMemory, freed: ReadonlySet<number>): void {
  if (freed.size === 0) return;
  for (const { owners, reached } of memory.arenas) {
    for (let page = Atomics.load(reached, 0) - 1; page >= 0; page--) {
      if (owners[page] !== 0 && freed.has(owners[page])) Atomics.store(owners, page, 0);
    }
  }
}

export function usedBytes(memory: SharedMemory): { readonly working: number; readonly storage: number } {
  let used = 0;
  let storage = 0;
  for (const { owners, reached } of memory.arenas) {
    for (let page = Atomics.load(reached, 0) - 1; page >= 0; page--) {
      if (owners[page] !== 0) used++;
      storage += owners[page] & 1;
    }
  }
  return { working: (used - storage) * memory.pageBytes, storage: storage * memory.pageBytes };
}
