// The entry of each worker thread.
export { runSlice as default } from './scheduler/run-slice.js';
