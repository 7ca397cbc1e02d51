/** The entry of dist/ui.cjs, which is loaded only when the UI is used. */
export { savedRun } from './html.js';
export { LiveRun } from './live-run.js';
export { serve } from './server.js';
