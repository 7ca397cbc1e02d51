/** The types of calls that end in keyword arguments. */

interface Side {
  /** @internal The published declarations lack this member, which is how a type can tell where it is. */
  readonly isInsidePartita: true;
}

/**
 * A form that callers may use, and that the method never sees, because its check has moved the keywords to their positions.
 * So it is `never` in partita's own source, and a method's body need not narrow it away.
 */
export type ForCallers<Form> = 'isInsidePartita' extends keyof Side ? never : Form;

/** Keyword arguments, as one more type of each parameter in whose place they may come. */
export type Keywords<Named> = ForCallers<Readonly<Named>>;

/** The last arguments of an overload. `A`, `B` and `C` are the keywords that may come by position before the rest. */
export type EndingIn<
  Named,
  A extends keyof Named = never,
  B extends keyof Named = never,
  C extends keyof Named = never,
> = ForCallers<
  | [keywords: Readonly<Named>]
  | ([A] extends [never] ? never : [first: Named[A], keywords: Readonly<Named>])
  | ([B] extends [never] ? never : [first: Named[A], second: Named[B], keywords: Readonly<Named>])
  | ([C] extends [never] ? never : [first: Named[A], second: Named[B], third: Named[C], keywords: Readonly<Named>])
>;
