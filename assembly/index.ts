// Kernels in AssemblyScript. The build compiles them, and declares each exported function for TypeScript in src/wasm.
//
// A kernel with `In` or `Out` parameters is called with typed arrays (see arrays.ts). One with `usize` parameters is called
// with addresses in a Workspace, where every buffer is followed by 64 spare bytes that it may read and overwrite.
export * from './accumulators';
export * from './arithmetic';
export * from './arrays';
export * from './cells';
export * from './compare';
export * from './convert';
export * from './csv';
export * from './decimals';
export * from './delta';
export * from './double-rounding';
export * from './digests';
export * from './encode';
export * from './exact';
export * from './flags';
export * from './gather';
export * from './groups';
export * from './hash';
export * from './hybrid';
export * from './join-members';
export * from './joins';
export * from './json';
export * from './levels';
export * from './lists';
export * from './longs';
export * from './lz4';
export * from './murmur3';
export * from './number-text';
export * from './ordered-bytes';
export * from './partitions';
export * from './search';
export * from './sequences';
export * from './snappy';
export * from './sort';
export * from './string-table';
export * from './strings';
export * from './xxhash64';
