import { bundle } from '../../scripts/bundle.mjs';

// Tests import the source, but worker threads can only load JavaScript.
export default async function setup() {
  await bundle();
}
