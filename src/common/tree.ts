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
export function transformsFor<T>(
  mapChildren: (node: T, f: Rewrite<T>) => T,
  isShared: (node: T) => boolean = () => false,
): Transforms<T> {
  const transform = (root: T, before: Rewrite<T> | undefined, after: Rewrite<T> | undefined): T => {
    let done: Map<T, T> | undefined;
    const walk = (node: T): T => {
      if (done?.has(node)) return done.get(node)!;
      const mapped = mapChildren(before ? before(node) : node, walk);
      const result = after ? after(mapped) : mapped;
      if (isShared(node)) (done ??= new Map()).set(node, result);
      return result;
    };
    return walk(root);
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
    const walk = (node: T): boolean => {
      if (seen?.has(node)) return false;
      if (isShared(node)) (seen ??= new Set()).add(node);
      return test(node) || children(node).some(walk);
    };
    return walk(root);
  };
  return {
    transformUp: (node, rewrite) => transform(node, undefined, rewrite),
    transformDown: (node, rewrite) => transform(node, rewrite, undefined),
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

/** Remembers a function of an immutable node for as long as the node lives. */
export function memoize<Node extends object, Result>(compute: (node: Node) => Result): (node: Node) => Result {
  const known = new WeakMap<Node, Result>();
  return (node) => {
    let result = known.get(node);
    if (result === undefined) known.set(node, (result = compute(node)));
    return result;
  };
}
