/**
 * Matches a regular expression against UTF-8 bytes, with one table lookup for each.
 *
 * A state is a list of threads: the instructions that the text so far may have led to, in the order in which a
 * backtracking matcher would try them. States and edges are made when text first needs them. Each edge also notes, for
 * each thread it leads to, the thread that it came from and the slots that it saved on the way. So once a match has
 * ended, walking its edges backwards finds where it and its groups started.
 */
import { grow, HEAP } from '../../columnar/allocator.js';
import { decodeUtf8 } from '../../columnar/bytes.js';
import { characterBytes } from './byte-search.js';
import { MAX_GROUPS, type RegexProgram } from './regex-program.js';
import { WORD } from './regex-translation.js';
import type { Assertion } from './regex-tree.js';

export const NO_MATCH = 0;
export const MATCH = 1;
/** The automaton can't tell: the text is not valid UTF-8, is very long, or needs too many states. */
export const UNSURE = 2;
export type Outcome = typeof NO_MATCH | typeof MATCH | typeof UNSURE;

// A state is the offset of its row in the table, and an edge is a state plus a column. The first columns are bytes;
// those past ASCII stay unknown, and such a character takes the column of all that the expression treats alike.
const END_COLUMN = 256;
const COLUMNS = 320;
const MAX_STATES = 1024;

// A positive entry of the table is the next state. Where a search has to take note, it is negative, and has flags.
const ENDS_MATCH = 1;
/** Set unless each thread comes from its own place in the list, and saves nothing. */
const CHANGES_THREADS = 2;
const UNKNOWN = 0;
const DEAD = COLUMNS;

const MAX_TRAIL_BYTES = 1 << 20;
const NO_EDGE = 0;

/** What lies on one side of a position. */
const EDGE_OF_TEXT = 0;
const WORD_CHARACTER = 1;
const OTHER_CHARACTER = 2;

interface State {
  readonly threads: readonly number[];
  readonly behind: number;
}

/** The steps of the last search that walking back needs: pairs of a position and the edge taken there. */
let sharedTrail = new Int32Array(0);

export class RegexAutomaton {
  /** After `find`: where each wanted group starts and ends. Both are -1 for one that took no part. */
  readonly slots = new Int32Array(2 * MAX_GROUPS);
  private table: Int32Array = new Int32Array(8 * COLUMNS);
  /** By edge, where its links start: a pair of parent thread and saved slots for the match, then one for each thread. */
  private linksOf: Int32Array = new Int32Array(8 * COLUMNS);
  private links: Int32Array = new Int32Array(256);
  private linksUsed = 0;
  /** The first stands for none, and the second is dead. */
  private readonly states: (State | undefined)[] = [undefined, undefined];
  private readonly statesByKey = new Map<string, number>();
  /** By what lies behind. */
  private readonly firstStates: Int32Array;
  /** Set when the expression minds where words end. */
  private readonly word: RegExp | undefined;
  private readonly columnsByBytes = new Map<number, number>();
  private readonly wideColumns: { readonly memberships: string; readonly example: string }[] = [];

  constructor(
    private readonly program: RegexProgram,
    private readonly mindsLastLine: boolean,
    /** Without it, the automaton can only `test`, which it then does faster. */
    private readonly locates: boolean,
  ) {
    const mindsWords = program.instructions.some(
      (each) => each.kind === 'check' && each.holds !== 'start' && each.holds !== 'end',
    );
    this.word = mindsWords ? new RegExp(WORD, 'v') : undefined;
    const sides = [EDGE_OF_TEXT, WORD_CHARACTER, OTHER_CHARACTER];
    this.firstStates = Int32Array.from(sides, (behind) => this.stateFor([program.entry], behind));
  }

  test(data: Uint8Array, start: number, end: number): Outcome {
    if (this.mindsLastLine && mayEndInLineBreak(data, end)) return UNSURE;
    let state = this.firstStates[EDGE_OF_TEXT];
    for (let at = start; ;) {
      const { table } = this;
      for (let next = 0; at < end && (next = table[(state + data[at]) | 0]) > 0; at++) state = next;
      const edge = this.edgeAt(state, data, at, end);
      if (edge === NO_EDGE) return UNSURE;
      const entry = Math.abs(this.table[edge]);
      if (entry & ENDS_MATCH) return MATCH;
      if (entry === DEAD) return NO_MATCH;
      state = entry;
      at += characterBytes(data[at]);
    }
  }

  /** The first match from `from` on. It fills the slots of group 0, and those whose bits are set in `wanted`. */
  find(data: Uint8Array, start: number, from: number, end: number, wanted: number): Outcome {
    if (2 * (end - from + 1) > sharedTrail.length) {
      if (end - from >= MAX_TRAIL_BYTES) return UNSURE;
      sharedTrail = new Int32Array(4 * (end - from) + 256);
    }
    if (this.mindsLastLine && mayEndInLineBreak(data, end)) return UNSURE;
    if (this.word && from > start && data[from - 1] >= 0x80) return UNSURE;
    const trail = sharedTrail;
    const behind = from === start ? EDGE_OF_TEXT : this.word && isWordByte(data[from - 1]) ? WORD_CHARACTER : OTHER_CHARACTER;
    let steps = 0;
    let matchEnd = -1;
    let matchEdge = NO_EDGE;
    let stepsToMatch = 0;
    for (let at = from, state = this.firstStates[behind]; state !== DEAD;) {
      const { table } = this;
      let entry = UNKNOWN;
      for (; at < end && (entry = table[(state + data[at]) | 0]) > 0; at++) state = entry;
      let edge = (state + (at < end ? data[at] : END_COLUMN)) | 0;
      const position = at++;
      if ((entry = table[edge]) === UNKNOWN) {
        if ((edge = this.edgeAt(state, data, position, end)) === NO_EDGE) return UNSURE;
        if (position < end) at = position + characterBytes(data[position]);
        entry = this.table[edge];
      }
      const flagged = Math.abs(entry);
      if (flagged & ENDS_MATCH) {
        matchEnd = position;
        matchEdge = edge;
        stepsToMatch = steps;
      }
      if (flagged & CHANGES_THREADS) {
        trail[steps] = position;
        trail[steps + 1] = edge;
        steps += 2;
      }
      state = flagged & ~(ENDS_MATCH | CHANGES_THREADS);
    }
    if (matchEnd < 0) return NO_MATCH;
    trail[stepsToMatch] = matchEnd;
    trail[stepsToMatch + 1] = matchEdge;
    this.walkBack(stepsToMatch, wanted);
    return MATCH;
  }

  private walkBack(lastStep: number, wanted: number): void {
    const { links, linksOf, slots } = this;
    const trail = sharedTrail;
    // A group that is repeated keeps its last round, which is the first to be met here.
    let open = wanted | 3;
    for (let step = lastStep, link = 0; open & 1; step -= 2) {
      const pair = (linksOf[trail[step + 1]] + link) | 0;
      link = links[pair];
      for (let saved = links[pair + 1] & open; saved !== 0; saved &= saved - 1) {
        slots[31 - Math.clz32(saved & -saved)] = trail[step];
        open &= ~(saved & -saved);
      }
    }
    for (; open !== 0; open &= open - 1) slots[31 - Math.clz32(open & -open)] = -1;
  }

  /** The edge for the character at `at`, with its entry known. */
  private edgeAt(state: number, data: Uint8Array, at: number, end: number): number {
    const column = at >= end ? END_COLUMN : data[at] < 0x80 ? data[at] : this.wideColumnAt(data, at, end);
    if (column < 0) return NO_EDGE;
    if (this.table[state + column] !== UNKNOWN) return state + column;
    if (this.states.length >= MAX_STATES) return NO_EDGE;
    this.addEdge(state, column);
    return state + column;
  }

  private wideColumnAt(data: Uint8Array, at: number, end: number): number {
    const length = characterBytes(data[at]);
    if (length === 1 || at + length > end) return -1;
    let bytes = 0;
    for (let i = 0; i < length; i++) bytes = (bytes << 8) | data[at + i];
    let column = this.columnsByBytes.get(bytes);
    if (column === undefined) {
      column = this.wideColumnOf(decodeUtf8(data, at, at + length));
      if (this.columnsByBytes.size < 1 << 16) this.columnsByBytes.set(bytes, column);
    }
    return column;
  }

  private wideColumnOf(character: string): number {
    // Invalid bytes decode to halves of surrogate pairs.
    if (/\p{Surrogate}/u.test(character)) return -1;
    const memberships = [...this.program.sets, this.word].map((set) => Number(set?.test(character))).join();
    let index = this.wideColumns.findIndex((each) => each.memberships === memberships);
    if (index < 0) index = this.wideColumns.push({ memberships, example: character }) - 1;
    return END_COLUMN + 1 + index < COLUMNS ? END_COLUMN + 1 + index : -1;
  }

  private addEdge(state: number, column: number): void {
    const { instructions, sets } = this.program;
    const { threads, behind } = this.states[state / COLUMNS]!;
    const character = column < END_COLUMN ? String.fromCharCode(column) : this.wideColumns[column - END_COLUMN - 1]?.example;
    const ahead = character === undefined ? EDGE_OF_TEXT : this.word?.test(character) ? WORD_CHARACTER : OTHER_CHARACTER;
    const nextThreads: number[] = [];
    const links = [0, 0];
    const visited = new Set<number>();
    let hasMatch = false;
    // What would be tried after a match can no longer win.
    const follow = (at: number, link: number, saved: number): void => {
      if (hasMatch || visited.has(at)) return;
      visited.add(at);
      const instruction = instructions[at];
      switch (instruction.kind) {
        case 'take':
          if (character === undefined || !sets[instruction.set].test(character)) return;
          nextThreads.push(instruction.next);
          return void links.push(link, saved);
        case 'fork':
          follow(instruction.next, link, saved);
          return follow(instruction.other, link, saved);
        case 'save':
          return follow(instruction.next, link, saved | (1 << instruction.slot));
        case 'check':
          return isMet(instruction.holds, behind, ahead) ? follow(instruction.next, link, saved) : undefined;
        case 'match':
          hasMatch = true;
          [links[0], links[1]] = [link, saved];
      }
    };
    for (const [thread, at] of threads.entries()) follow(at, 2 + 2 * thread, 0);

    const next = nextThreads.length === 0 ? DEAD : this.stateFor(nextThreads, ahead);
    const keepsThreads = nextThreads.every(
      (_, thread) => links[2 + 2 * thread] === 2 + 2 * thread && links[3 + 2 * thread] === 0,
    );
    const flags = (hasMatch ? ENDS_MATCH : 0) | (this.locates && !keepsThreads ? CHANGES_THREADS : 0);
    this.table[state + column] = flags !== 0 || next === DEAD ? -(next | flags) : next;
    this.linksOf[state + column] = this.linksUsed;
    this.links = grow(HEAP, this.links, this.linksUsed + links.length, this.linksUsed);
    this.links.set(links, this.linksUsed);
    this.linksUsed += links.length;
  }

  private stateFor(threads: readonly number[], behind: number): number {
    const key = `${behind} ${threads.join()}`;
    let state = this.statesByKey.get(key);
    if (state !== undefined) return state;
    this.statesByKey.set(key, (state = this.states.length * COLUMNS));
    this.states.push({ threads, behind });
    this.table = grow(HEAP, this.table, state + COLUMNS, state);
    this.linksOf = grow(HEAP, this.linksOf, state + COLUMNS, state);
    return state;
  }
}

function isMet(assertion: Assertion, behind: number, ahead: number): boolean {
  if (assertion === 'start' || assertion === 'end') return (assertion === 'start' ? behind : ahead) === EDGE_OF_TEXT;
  return ((behind === WORD_CHARACTER) !== (ahead === WORD_CHARACTER)) === (assertion === 'boundary');
}

function isWordByte(byte: number): boolean {
  return ((byte | 0x20) - 0x61) >>> 0 < 26 || (byte - 0x30) >>> 0 < 10 || byte === 0x5f;
}

/** By the last bytes of LF, CR, U+0085, U+2028 and U+2029. */
function mayEndInLineBreak(data: Uint8Array, end: number): boolean {
  const last = end > 0 ? data[end - 1] : 0;
  return last < 0x80 ? last === 0x0a || last === 0x0d : data[end - 2] === (last === 0x85 ? 0xc2 : 0x80);
}
