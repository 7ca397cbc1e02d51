// Byte kernels in AssemblyScript, compiled by scripts/wasm.mjs. src/io/codecs/kernels.ts declares them for TypeScript.
//
// The caller owns the memory. Every buffer that it passes is followed by 64 spare bytes, which a kernel may read
// and overwrite: that lets loops move 16 bytes at a time and skip their tails.
export * from './cells';
export * from './convert';
export * from './csv';
export * from './delta';
export * from './encode';
export * from './hybrid';
export * from './json';
export * from './lz4';
export * from './search';
export * from './snappy';
