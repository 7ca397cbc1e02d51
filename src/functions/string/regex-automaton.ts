/**
 * A regular expression as a table that assembly/regex.ts runs over UTF-8, with one look-up for each character.
 *
 * A state is a list of threads: the instructions that the text so far may have led to, in the order in which a
 * backtracking matcher would try them. It has a row of edges, with a column for each kind of character that the expression
 * tells apart. States and edges are made when text first needs them. Each edge also has links: for the match and then for each
 * thread that it leads to, the thread that it came from and the slots that it saved on the way. So once a match has
 * ended, walking its edges backwards finds where it and its groups started.
 */
import type { Allocator } from '../../columnar/allocator.js';
import { encodeUtf8 } from '../../columnar/bytes.js';
import { CharacterTable } from './character-table.js';
import { KernelTable } from './kernel-table.js';
import type { RegexProgram } from './regex-program.js';
import { WORD } from './regex-translation.js';
import { requiredText, type Assertion, type RegexTree } from './regex-tree.js';

// These are as in the kernel, which takes states, columns and links as places in bytes.
const MAX_NEEDLE_BYTES = 64;
const FIRST_STATES = 80;
const EDGE_BYTES = 8;
const LINK_BYTES = 8;
const ENDS_MATCH = 1;
/** Set unless each thread comes from its own place in the list, and saves nothing. */
const CHANGES_THREADS = 2;
const DEAD = 4;

/** The first column is the end of the text. The next are these, where they break its last line. */
const LINE_BREAKS = ['\n', '\r', '\x85', '\u2028', '\u2029'];
const MAX_COLUMNS = 192;
/** Bounds the table, which is copied for each batch. */
const MAX_TABLE_LENGTH = 1 << 18;

/** What lies on one side of a position. */
type Side = 'edge' | 'word' | 'other' | 'lastBreak';

interface State {
  readonly threads: readonly number[];
  readonly behind: Side;
}

interface Column {
  readonly side: Side;
  /** Whether its characters are in each of the program's sets. */
  readonly memberships: readonly boolean[];
}

export class RegexAutomaton {
  readonly table = new KernelTable();
  readonly columnsOfCharacters = new CharacterTable((character) => this.columnOf(character));
  /** Set once the expression needs more states or columns than there is room for. It is then of no use. */
  isExhausted = false;
  private readonly width: number;
  private readonly states = new Map<number, State>();
  private readonly statesByKey = new Map<string, number>();
  private readonly columns: Column[] = [];
  private readonly columnsByKey = new Map<string, number>();
  /** Set when the expression minds where words end. */
  private readonly word: RegExp | undefined;

  constructor(
    private readonly tree: RegexTree,
    private readonly program: RegexProgram,
  ) {
    this.word = this.checks('boundary') || this.checks('noBoundary') ? new RegExp(WORD, 'v') : undefined;
    // Sets that overlap make more kinds of character than there are sets, but seldom many more.
    this.width = Math.min(MAX_COLUMNS, LINE_BREAKS.length + 8 + 2 * program.sets.length);
  }

  /** As `KernelTable.lend`. */
  lend(allocator: Allocator): void {
    if (this.table.lend(allocator).length === 0) this.start();
    this.columnsOfCharacters.lend(allocator);
  }

  addEdge(state: number, column: number): void {
    const { threads, behind } = this.states.get(state)!;
    const { side: ahead, memberships } = this.columns[column / EDGE_BYTES];
    const nextThreads: number[] = [];
    const links = [0, 0];
    const visited = new Set<number>();
    let hasMatch = false;
    // What would be tried after a match can no longer win.
    const follow = (at: number, link: number, saved: number): void => {
      if (hasMatch || visited.has(at)) return;
      visited.add(at);
      const instruction = this.program.instructions[at];
      switch (instruction.kind) {
        case 'take':
          if (!memberships[instruction.set]) return;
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
    for (const [thread, at] of threads.entries()) follow(at, linkOf(thread), 0);

    const next = nextThreads.length === 0 ? DEAD : this.stateFor(nextThreads, ahead);
    const keepsThreads = nextThreads.every(
      (_, thread) => links[2 + 2 * thread] === linkOf(thread) && links[3 + 2 * thread] === 0,
    );
    const edge = (state + column) / 4;
    this.table.set(edge, next | (hasMatch ? ENDS_MATCH : 0) | (keepsThreads ? 0 : CHANGES_THREADS));
    this.table.set(edge + 1, 4 * this.table.append(links));
    this.isExhausted ||= this.table.length > MAX_TABLE_LENGTH;
  }

  private checks(assertion: Assertion): boolean {
    return this.program.instructions.some((each) => each.kind === 'check' && each.holds === assertion);
  }

  /** The table's head tells the kernel what to mind, and of some text that it can first look for with SIMD. */
  private start(): void {
    const { text, isPrefix } = requiredText(this.tree.root);
    const needle = encodeUtf8(text).subarray(0, MAX_NEEDLE_BYTES);
    const head = new Int32Array((FIRST_STATES + this.width * EDGE_BYTES) / 4);
    head.set([Number(this.word !== undefined), Number(this.checks('lastLineEnd')), Number(isPrefix), needle.length]);
    new Uint8Array(head.buffer).set(needle, FIRST_STATES - MAX_NEEDLE_BYTES);
    this.table.append(head);
    this.addColumn({ side: 'edge', memberships: [] });
    for (const character of LINE_BREAKS) this.addColumn({ ...this.kindOf(character), side: 'lastBreak' });
  }

  private kindOf(character: string): Column {
    return {
      side: this.word?.test(character) ? 'word' : 'other',
      memberships: this.program.sets.map((set) => set.test(character)),
    };
  }

  private columnOf(character: string): number {
    const kind = this.kindOf(character);
    const key = kind.memberships.reduce<string>((all, isMember, set) => (isMember ? `${all} ${set}` : all), kind.side);
    let column = this.columnsByKey.get(key);
    if (column === undefined) this.columnsByKey.set(key, (column = this.addColumn(kind)));
    return column;
  }

  private addColumn(kind: Column): number {
    if (this.columns.length === this.width) {
      this.isExhausted = true;
      return 0;
    }
    const column = EDGE_BYTES * (this.columns.push(kind) - 1);
    // A search starts in the state for the character behind it.
    this.table.set((FIRST_STATES + column) / 4, this.stateFor([this.program.entry], kind.side));
    return column;
  }

  private stateFor(threads: readonly number[], side: Side): number {
    const behind = side === 'lastBreak' ? 'other' : side;
    const key = `${behind} ${threads.join()}`;
    let state = this.statesByKey.get(key);
    if (state !== undefined) return state;
    this.statesByKey.set(key, (state = 4 * this.table.append(new Int32Array((this.width * EDGE_BYTES) / 4))));
    this.states.set(state, { threads, behind });
    return state;
  }
}

/** The match has the first link. */
const linkOf = (thread: number): number => LINK_BYTES * (1 + thread);

function isMet(assertion: Assertion, behind: Side, ahead: Side): boolean {
  if (assertion === 'start' || assertion === 'end') return (assertion === 'start' ? behind : ahead) === 'edge';
  if (assertion === 'lastLineEnd') return ahead === 'edge' || ahead === 'lastBreak';
  return ((behind === 'word') !== (ahead === 'word')) === (assertion === 'boundary');
}
