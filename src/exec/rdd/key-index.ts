import { finalize } from '../../columnar/murmur3.js';
import { keyText } from '../../partitioning/keys.js';

/**
 * Numbers each distinct key, from 0 in order of arrival. A Map would call into the runtime to hash each new string,
 * and would need a text made for each array.
 */
export class KeyIndex {
  readonly keys: unknown[] = [];
  /** Two words for each slot: a key's hash, and its number plus one. */
  private slots = new Int32Array(2 * 64);

  /** A new key gets the number that `keys.length` had. */
  numberOf(key: unknown): number {
    const { keys, slots } = this;
    const hash = finalize(hashOf(key), 0);
    const mask = slots.length - 2;
    let at = hash & mask;
    for (; slots[at + 1] !== 0; at = (at + 2) & mask) {
      if (slots[at] === hash && sameKey(keys[slots[at + 1] - 1], key)) return slots[at + 1] - 1;
    }
    slots[at] = hash;
    slots[at + 1] = keys.push(key);
    if (4 * keys.length > slots.length) this.grow();
    return keys.length - 1;
  }

  private grow(): void {
    const old = this.slots;
    const slots = (this.slots = new Int32Array(2 * old.length));
    const mask = slots.length - 2;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      let at = old[from] & mask;
      while (slots[at + 1] !== 0) at = (at + 2) & mask;
      slots[at] = old[from];
      slots[at + 1] = old[from + 1];
    }
  }
}

const FNV_PRIME = 0x01000193;
const doubles = new Float64Array(1);
const words = new Int32Array(doubles.buffer);

function hashOf(key: unknown): number {
  if (typeof key === 'string') return hashOfText(key);
  if (typeof key === 'number' || typeof key === 'bigint') {
    const number = Number(key);
    if ((number | 0) === number || Number.isNaN(number)) return number | 0;
    doubles[0] = number;
    return Math.imul(words[1], FNV_PRIME) ^ words[0];
  }
  if (!Array.isArray(key)) return hashOfText(keyText(key));
  let hash = key.length;
  for (let i = 0; i < key.length; i++) hash = finalize(hash, i) ^ hashOf(key[i]);
  return hash;
}

function hashOfText(text: string): number {
  let hash = FNV_PRIME;
  for (let i = 0; i < text.length; i++) hash = Math.imul(hash ^ text.charCodeAt(i), FNV_PRIME);
  return hash;
}

function sameKey(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (!Array.isArray(a) || !Array.isArray(b)) return keyText(a) === keyText(b);
  for (let i = 0; i < a.length; i++) if (!sameKey(a[i], b[i])) return false;
  return a.length === b.length;
}
