import { readFileSync } from 'node:fs';
import { packageFile } from '../../common/package-files.js';
import type { TextKernels } from './text-kernels.js';

/** A position in the memory of the instance that is called. */
type Address = number;
/** 0 or 1. */
type Flag = number;

export type Converter = (from: Address, count: number, width: number, out: Address, wide: Address) => Flag;

/** The functions of assembly/, which documents them. */
export interface Kernels extends TextKernels {
  snappyDecompress(from: Address, length: number, out: Address, outLength: number): Flag;
  snappyCompress(from: Address, length: number, out: Address): number;
  lz4Decompress(from: Address, length: number, out: Address, capacity: number): number;
  lz4Compress(from: Address, length: number, out: Address): number;

  csvRows(
    text: Address,
    cursor: Address,
    stopAt: number,
    end: number,
    sep: number,
    quote: number,
    escape: number,
    comment: number,
    columns: number,
    stride: number,
    maxRows: number,
    cells: Address,
    rows: Address,
  ): number;

  hybridRead(cursor: Address, page: Address, first: number, count: number, out: Address): Flag;
  hybridPick(cursor: Address, page: Address, picks: Address, bias: number, count: number, out: Address): Flag;
  hybridRepeats(cursor: Address, page: Address, first: number, count: number, value: number): Flag;
  allBelow(values: Address, count: number, limit: number): Flag;
  rankLevels(levels: Address, count: number, nulls: Address, ranks: Address): number;

  fromSame: Converter;
  fromInt32: Converter;
  fromUint32: Converter;
  fromFloat: Converter;
  fromInt64: Converter;
  fromUint64: Converter;
  fromNanos: Converter;
  fromInt96: Converter;
  fromBigEndian: Converter;
  gather(from: Address, width: number, picks: Address, bias: number, count: number, out: Address): void;
  lowBits(from: Address, count: number, out: Address): void;
  locateByteArrays(page: Address, at: number, end: number, count: number, starts: Address, ends: Address): number;
  joinByteStreams(from: Address, count: number, width: number, out: Address): void;

  deltaCount(from: Address): number;
  deltaDecode(from: Address, length: number, width: number, out: Address): number;
  joinPrefixes(prefixes: Address, suffixes: Address, count: number, from: Address, withLengths: Flag, out: Address): void;

  dictionaryEncode(
    dictionary: Address,
    entries: Address,
    slots: Address,
    slotBits: number,
    from: Address,
    count: number,
    width: number,
    codes: Address,
  ): void;
  hybridEncode(values: Address, count: number, width: number, out: Address): number;
  integerExtremes(from: Address, count: number, width: number, out: Address): Flag;
  floatExtremes(from: Address, count: number, width: number, out: Address): Flag;
  bytesExtremes(from: Address, count: number, width: number, out: Address): Flag;
}

// Node's types leave WebAssembly to the DOM's.
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Memory: new (limits: { initial: number; maximum: number }) => { readonly buffer: ArrayBuffer };
  Instance: new (module: object, imports: object) => { readonly exports: unknown };
};

const PAGE_BYTES = 65536;

const modules = new Map<string, object>();

/**
 * Starts one of the modules in dist/ with a memory of its own. The memory never grows: growing detaches the old
 * buffer, and once any buffer has been detached V8 adds a check to every typed-array access on the thread.
 */
export function instantiate<Exports>(
  name: 'kernels' | 'zstd',
  bytes: number,
  imports = {},
): { exports: Exports; buffer: ArrayBuffer } {
  let module = modules.get(name);
  if (!module) modules.set(name, (module = new WebAssembly.Module(readFileSync(packageFile(`${name}.wasm`)))));
  const pages = Math.ceil(bytes / PAGE_BYTES);
  const memory = new WebAssembly.Memory({ initial: pages, maximum: pages });
  return { exports: new WebAssembly.Instance(module, { ...imports, env: { memory } }).exports as Exports, buffer: memory.buffer };
}
