/** Seeded choices that can be simplified one part at a time, which is how a failing query is shrunk. */

function mix(seed: number, salt: number): number {
  let hash = Math.imul(seed ^ Math.imul(salt + 1, 0x9e3779b9), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 15), 0xc2b2ae35);
  return (hash ^ (hash >>> 16)) >>> 0;
}

/** Each choice and each part has an id that depends only on its place, so muting one leaves the others as they were. */
export class Choices {
  /** The ids of the parts and choices that could be muted, outermost first. */
  readonly made: number[] = [];
  private place: { readonly id: number; readonly isMuted: boolean; next: number };

  /** A muted choice takes its first option, so list the simplest first. */
  constructor(
    seed: number,
    private readonly muted: ReadonlySet<number> = new Set(),
  ) {
    this.place = { id: mix(seed, 0), isMuted: false, next: 0 };
  }

  part<T>(make: () => T): T {
    const enclosing = this.place;
    const id = mix(enclosing.id, enclosing.next++);
    this.place = { id, isMuted: enclosing.isMuted || this.muted.has(id), next: 0 };
    if (!this.place.isMuted) this.made.push(id);
    const result = make();
    this.place = enclosing;
    return result;
  }

  below(bound: number): number {
    return this.part(() => (this.place.isMuted ? 0 : this.place.id % bound));
  }

  /** False when muted. */
  oneIn(odds: number): boolean {
    return this.below(odds) === odds - 1;
  }

  pick<T>(options: readonly T[]): T {
    return options[this.below(options.length)];
  }

  oneOf<T>(...options: (() => T)[]): T {
    return this.part(() => this.pick(options)());
  }

  list<T>(least: number, most: number, make: (position: number) => T): T[] {
    return this.part(() => Array.from({ length: least + this.below(most - least + 1) }, (_, i) => this.part(() => make(i))));
  }

  /** Optional SQL text. */
  maybe(odds: number, make: () => string): string {
    return this.part(() => (this.oneIn(odds) ? make() : ''));
  }
}
