export type Rewrite<T> = (node: T) => T;

export interface Transforms<T> {
  transformUp(node: T, rewrite: Rewrite<T>): T;
  transformDown(node: T, rewrite: Rewrite<T>): T;
  children(node: T): T[];
  /** Visits parents before their children. */
  forEach(node: T, visit: (node: T) => void): void;
  some(node: T, test: (node: T) => boolean): boolean;
}

/**
 * The walks of a tree. `mapChildren` must return `node` itself when every child comes back unchanged,
 * so that "nothing changed" is `===`. A walk enters a node that `isShared` only once, however many parents it has.
 */
export function transformsFor<T>(mapChildren: (node: T, f: Rewrite<T>) => T, isShared?: (node: T) => boolean): Transforms<T> {
  const once = (walk: Rewrite<T>): Rewrite<T> => {
    if (!isShared) return walk;
    let done: Map<T, T> | undefined;
    return (node) => {
      if (!isShared(node)) return walk(node);
      done ??= new Map();
      return done.get(node) ?? done.set(node, walk(node)).get(node)!;
    };
  };
  const children = (node: T): T[] => {
    const found: T[] = [];
    mapChildren(node, (child) => {
      found.push(child);
      return child;
    });
    return found;
  };
  const some = (root: T, test: (node: T) => boolean): boolean => {
    let seen: Set<T> | undefined;
    let isFound = false;
    const walk = (node: T): T => {
      if (isFound || seen?.has(node)) return node;
      if (isShared?.(node)) (seen ??= new Set()).add(node);
      if (test(node)) isFound = true;
      else mapChildren(node, walk);
      return node;
    };
    walk(root);
    return isFound;
  };
  return {
    transformUp(root, rewrite) {
      const walk: Rewrite<T> = once((node) => rewrite(mapChildren(node, walk)));
      return walk(root);
    },
    transformDown(root, rewrite) {
      const walk: Rewrite<T> = once((node) => mapChildren(rewrite(node), walk));
      return walk(root);
    },
    children,
    forEach(root, visit) {
      some(root, (node) => {
        visit(node);
        return false;
      });
    },
    some,
  };
}

/** `items.map(f)`, but `items` itself when no item changed. */
export function mapList<T>(items: readonly T[], f: (item: T) => T): readonly T[] {
  let changed: T[] | undefined;
  for (let i = 0; i < items.length; i++) {
    const item = f(items[i]);
    if (item !== items[i]) (changed ??= items.slice())[i] = item;
  }
  return changed ?? items;
}

/** `{ ...node, ...fields }`, but `node` itself when no field changed. */
export function update<T extends object>(node: T, fields: Partial<T>): T {
  for (const key in fields) if (fields[key] !== node[key]) return { ...node, ...fields };
  return node;
}

/** `update` for the commonest case, with no list of fields to make and look through. */
export function withChild<T extends { readonly child: unknown }>(node: T, child: T['child']): T {
  return child === node.child ? node : { ...node, child };
}

/** Remembers a function of an immutable node for as long as the node lives. */
export function memoize<Node extends object, Result>(compute: (node: Node) => Result): (node: Node) => Result {
  const known = new WeakMap<Node, Result>();
  return (node) => {
    let result = known.get(node);
    if (result === undefined) known.set(node, (result = compute(node)));
    return result;
  };
}

let generation = 0;

/**
 * As `memoize`, for a result that can be worked out again: it is kept only until `forgetFacts`. Adding to a long-lived
 * WeakMap costs several times as much as adding to a new one, and planning adds thousands of entries.
 */
export function memoizeFact<Node extends object, Result>(compute: (node: Node) => Result): (node: Node) => Result {
  let known = new WeakMap<Node, Result>();
  let knownSince = generation;
  return (node) => {
    if (knownSince !== generation) [known, knownSince] = [new WeakMap(), generation];
    let result = known.get(node);
    if (result === undefined) known.set(node, (result = compute(node)));
    return result;
  };
}

/** Called between queries. */
export function forgetFacts(): void {
  generation++;
}
