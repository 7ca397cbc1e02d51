/** Java's regular expressions on UTF-8 bytes. Text that the automaton is unsure of is decoded, and given to a RegExp. */
import { PartitaError } from '../../common/errors.js';
import { decodeUtf8, encodeUtf8 } from '../../columnar/bytes.js';
import type { Value } from '../../columnar/value.js';
import { compileOnce } from '../compile-once.js';
import { ByteScratch } from './byte-scratch.js';
import { characterBytes } from './byte-search.js';
import { JavaRegex } from './java-regex.js';
import { MATCH, NO_MATCH, RegexAutomaton, UNSURE, type Outcome } from './regex-automaton.js';
import { compileRegex, type RegexProgram } from './regex-program.js';
import { parseRegexTree, type RegexTree } from './regex-tree.js';

/** The string `data[start..end)`. The next call overwrites it. */
export class ByteResult {
  data: Uint8Array = new Uint8Array(0);
  start = 0;
  end = 0;

  set(data: Uint8Array, start: number, end: number): this {
    this.data = data;
    this.start = start;
    this.end = end;
    return this;
  }
}

export type ByteFunction = (data: Uint8Array, start: number, end: number) => ByteResult;

const MAX_KEPT_AUTOMATA = 32;

let compiled: ((pattern: string) => ByteRegex | undefined) | undefined;

/** Undefined unless `pattern` is a constant that an automaton can match. A bad one is an error only once a row meets it. */
export function byteRegexFor(pattern: Value | undefined): ByteRegex | undefined {
  compiled ??= compileOnce((text) => unlessInvalid(() => compile(text)), MAX_KEPT_AUTOMATA);
  return typeof pattern === 'string' ? compiled(pattern) : undefined;
}

function compile(pattern: string): ByteRegex | undefined {
  const general = new JavaRegex(pattern);
  const tree = parseRegexTree(general.translation.source);
  const program = tree && compileRegex(tree);
  return program && new ByteRegex(tree, program, general);
}

export function unlessInvalid<T>(make: () => T): T | undefined {
  try {
    return make();
  } catch (error) {
    if (error instanceof PartitaError) return undefined;
    throw error;
  }
}

const slotsOf = (group: number): number => 3 << (2 * group);

export class ByteRegex {
  readonly tester: RegexAutomaton;
  readonly automaton: RegexAutomaton;

  constructor(
    readonly tree: RegexTree,
    program: RegexProgram,
    private readonly general: JavaRegex,
  ) {
    this.tester = new RegexAutomaton(program, tree.mindsLastLine, false);
    this.automaton = new RegexAutomaton(program, tree.mindsLastLine, true);
  }

  test(data: Uint8Array, start: number, end: number): boolean {
    const outcome = this.tester.test(data, start, end);
    return outcome === UNSURE ? this.general.test(decodeUtf8(data, start, end)) : outcome === MATCH;
  }

  count(data: Uint8Array, start: number, end: number): number {
    let count = 0;
    let outcome = this.automaton.find(data, start, start, end, 0);
    for (; outcome === MATCH; outcome = this.findNext(data, start, end, 0)) count++;
    return outcome === UNSURE ? this.general.count(decodeUtf8(data, start, end)) : count;
  }

  /** As `regexp_extract`. Undefined unless `group` is a constant that names one. */
  extractor(group: Value | undefined): ByteFunction | undefined {
    const { automaton, general } = this;
    if (typeof group !== 'number' || group < 0 || group >= this.tree.groups) return undefined;
    const { slots } = automaton;
    const [result, scratch] = [new ByteResult(), new ByteScratch()];
    return (data, start, end) => {
      const outcome = automaton.find(data, start, start, end, slotsOf(group));
      if (outcome === MATCH && slots[2 * group] >= 0) return result.set(data, slots[2 * group], slots[2 * group + 1]);
      const match = outcome === UNSURE ? general.first(decodeUtf8(data, start, end)) : null;
      const length = match ? scratch.appendText(0, general.group(match, group)) : 0;
      return result.set(scratch.data, 0, length);
    };
  }

  /** As `regexp_replace`. Undefined unless `replacement` is a valid constant. */
  replacer(replacement: Value | undefined): ByteFunction | undefined {
    const { automaton, general } = this;
    if (typeof replacement !== 'string') return undefined;
    const pieces = unlessInvalid(() => general.partsOf(replacement));
    if (!pieces) return undefined;
    const parts = pieces
      .filter((piece) => piece !== '')
      .map((piece) => ({
        slot: typeof piece === 'number' ? 2 * piece : -1,
        text: encodeUtf8(typeof piece === 'number' ? '' : piece),
      }));
    const wanted = pieces.reduce<number>((all, piece) => (typeof piece === 'number' ? all | slotsOf(piece) : all), 0);
    const replaceText = general.replacer(replacement);
    const { slots } = automaton;
    const [result, scratch] = [new ByteResult(), new ByteScratch()];
    return (data, start, end) => {
      let outcome = automaton.find(data, start, start, end, wanted);
      if (outcome === NO_MATCH) return result.set(data, start, end);
      let length = 0;
      let copied = start;
      for (; outcome === MATCH; outcome = this.findNext(data, start, end, wanted)) {
        length = scratch.append(length, data, copied, slots[0]);
        for (let i = 0; i < parts.length; i++) {
          const { slot, text } = parts[i];
          length =
            slot < 0 ? scratch.append(length, text, 0, text.length) : scratch.append(length, data, slots[slot], slots[slot + 1]);
        }
        copied = slots[1];
      }
      length =
        outcome === UNSURE
          ? scratch.appendText(0, replaceText(decodeUtf8(data, start, end)))
          : scratch.append(length, data, copied, end);
      return result.set(scratch.data, 0, length);
    };
  }

  /** The match after the one that the automaton has just found. */
  private findNext(data: Uint8Array, start: number, end: number, wanted: number): Outcome {
    const { automaton } = this;
    const after = automaton.slots[1];
    if (after > automaton.slots[0]) return automaton.find(data, start, after, end, wanted);
    // The search that found the empty match has checked that the character after it is whole.
    return after === end ? NO_MATCH : automaton.find(data, start, after + characterBytes(data[after]), end, wanted);
  }
}
