/** Hands stretches of plain JSON lines to the kernel of assembly/json.ts. */
import { decodeUtf8, encodeUtf8 } from '../../columnar/bytes.js';
import { Workspace } from '../../wasm/workspace.js';
import type { TextWindow } from '../stream/text-window.js';

/** Where the kernel notes the values of one place. */
export interface CellArrays {
  readonly tokens: Uint8Array;
  readonly starts: Int32Array;
  readonly ends: Int32Array;
}

/** What the kernel does with the values at one place in a record. It refuses the line of a value that it has no rule for. */
export interface Place {
  readonly cells?: CellArrays;
  /** Without `cells`: a bit for each token that may stand here. */
  readonly allowedTokens?: number;
  /** An array or a map whose members are numbered. The kernel counts on from `members`, up to the size of the element's cells. */
  readonly list?: { readonly firstMembers: Int32Array; readonly lastMembers: Int32Array; members: number };
  readonly element?: Place;
  readonly mapKeys?: Place;
  readonly fields?: ReadonlyMap<string, Place>;
  /** The most digits that a whole number may have, and another before and after its point. */
  readonly numbers?: {
    readonly maxInteger: number;
    readonly maxWhole: number;
    readonly maxScale: number;
    /** With more digits than a double is sure to keep. */
    readonly allowsLongFractions: boolean;
  };
}

/** Less text than this is not worth laying out the places for. */
const MIN_BYTES = 16 * 1024;
/** When the kernel stops after fewer lines than this, odd lines are common, and it is given a rest that doubles each time. */
const MIN_STREAK = 8;
const MAX_REST_LINES = 4096;

const PLACE_WORDS = 19;
const MEMBERS_WORD = 6;
const KEY_WORDS = 3;

export class LineKernel {
  /** The last `read` may have filled some cells of the row that it got to. */
  hasRefused = false;
  /** Made on first use, since that starts WebAssembly. */
  private workspace: Workspace | undefined;
  /** Undefined until the places are laid out. */
  private layout: TableWriter | undefined;
  private restLines = 0;
  private nextRestLines = 0;

  /** `others` says what becomes of a key, an array or an object that no place is given for. */
  constructor(
    private readonly window: TextWindow,
    private readonly describe: () => Place,
    private readonly others: 'skipped' | 'refused',
  ) {}

  /** To be called when `describe` would give something else. */
  placesChanged(): void {
    this.layout = undefined;
  }

  /** Reads lines as the rows from `row` on, moves the window past them, and returns the row that it got to. */
  read(row: number, maxRows: number): number {
    const { window } = this;
    this.hasRefused = false;
    if (this.restLines-- > 0 || !window.isInKernelMemory || (!this.layout && window.stopAt - window.at < MIN_BYTES)) return row;
    const { words, workspace, root, lists, buffers } = (this.layout ??= this.layOut());
    let reached = row;
    if (buffers.size === 1 && buffers.has(window.data.buffer)) {
      for (const [list, word] of lists) words[word] = list.members;
      words[0] = window.at;
      reached = workspace.kernels.jsonLines(
        window.data.byteOffset,
        words.byteOffset,
        window.stopAt,
        window.end,
        root,
        row,
        maxRows,
      );
      window.at = words[0];
      this.hasRefused = reached < maxRows;
      for (const [list, word] of lists) list.members = words[word];
    }
    const isShort = reached - row < MIN_STREAK && reached < maxRows;
    this.restLines = isShort ? this.nextRestLines : 0;
    this.nextRestLines = isShort ? Math.min(MAX_REST_LINES, 2 * this.nextRestLines + 1) : 0;
    return reached;
  }

  close(): void {
    this.workspace?.close();
  }

  private layOut(): TableWriter {
    const root = this.describe();
    this.close();
    const workspace = (this.workspace = new Workspace());
    const table = workspace.region();
    workspace.reserve(table, 4 * (1 + PLACE_WORDS + mostWordsOf(root)));
    return new TableWriter(table.int32, workspace, root, this.others);
  }
}

const slotCount = (keys: number): number => 2 ** Math.ceil(Math.log2(4 * keys + 1));

function mostWordsOf({ element, mapKeys, fields = new Map() }: Place): number {
  let words = PLACE_WORDS + slotCount(fields.size) + (element ? mostWordsOf(element) : 0) + (mapKeys ? mostWordsOf(mapKeys) : 0);
  for (const [name, place] of fields) words += KEY_WORDS + 1 + name.length + mostWordsOf(place);
  return words;
}

/** Writes places as the classes of assembly/json.ts. The first word is left for the cursor. */
class TableWriter {
  /** The root's address. */
  readonly root: number;
  /** For each list, the word that counts its members. */
  readonly lists = new Map<NonNullable<Place['list']>, number>();
  /** The memories that the table and the places' arrays lie in. The kernel can only work in one. */
  readonly buffers = new Set<ArrayBufferLike>();
  private used = 1;
  private readonly others: number;

  constructor(
    readonly words: Int32Array,
    readonly workspace: Workspace,
    root: Place,
    others: 'skipped' | 'refused',
  ) {
    this.others = this.addressOf(words) + 4 * this.used;
    this.writePlace({ allowedTokens: others === 'skipped' ? -1 : 0 });
    this.root = this.writePlace(root);
  }

  private writePlace({ cells, allowedTokens = 0, list, element, mapKeys, fields, numbers }: Place): number {
    const at = this.take(PLACE_WORDS);
    if (list) this.lists.set(list, at + MEMBERS_WORD);
    const arrays = [cells?.tokens, cells?.starts, cells?.ends, list?.firstMembers, list?.lastMembers];
    const record = [
      allowedTokens,
      ...arrays.map((array) => (array ? this.addressOf(array) : 0)),
      0,
      element?.cells?.tokens.length ?? 0,
      element ? this.writePlace(element) : this.others,
      mapKeys ? this.writePlace(mapKeys) : 0,
      this.others,
      ...(fields ? [this.writeKeys(fields), slotCount(fields.size) - 1] : [0, 0]),
      ...(numbers ? [1, numbers.maxInteger, numbers.maxWhole, numbers.maxScale, Number(numbers.allowsLongFractions)] : []),
    ];
    this.words.set(record, at);
    return this.words.byteOffset + 4 * at;
  }

  /** Returns the address of their hash table. */
  private writeKeys(fields: ReadonlyMap<string, Place>): number {
    const { words } = this;
    const mask = slotCount(fields.size) - 1;
    const slots = this.take(mask + 1);
    for (const [name, place] of fields) {
      const spelling = `"${name}"`;
      const bytes = encodeUtf8(spelling);
      // A name that needs an escape is only met in lines that the kernel refuses.
      if (/["\\]|[^ -\uffff]/.test(name) || decodeUtf8(bytes) !== spelling) continue;
      const at = this.take(KEY_WORDS + Math.ceil(bytes.length / 4));
      const address = words.byteOffset + 4 * at;
      words.set([0, this.writePlace(place), bytes.length], at);
      new Uint8Array(words.buffer, address + 4 * KEY_WORDS).set(bytes);
      let slot = this.workspace.kernels.hashJsonKey(address + 4 * KEY_WORDS, bytes.length) & mask;
      while (words[slots + slot] !== 0) slot = (slot + 1) & mask;
      words[slots + slot] = address;
    }
    return words.byteOffset + 4 * slots;
  }

  /** Returns the first of `count` new words, which are zero. */
  private take(count: number): number {
    this.words.fill(0, this.used, this.used + count);
    return (this.used += count) - count;
  }

  private addressOf(array: Uint8Array | Int32Array): number {
    this.buffers.add(array.buffer);
    return array.byteOffset;
  }
}
