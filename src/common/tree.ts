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
 * so that "nothing changed" is `===`.
 */
export function transformsFor<T>(mapChildren: (node: T, f: Rewrite<T>) => T): Transforms<T> {
  const transformUp = (node: T, rewrite: Rewrite<T>): T => rewrite(mapChildren(node, (child) => transformUp(child, rewrite)));
  const transformDown = (node: T, rewrite: Rewrite<T>): T => mapChildren(rewrite(node), (child) => transformDown(child, rewrite));
  const children = (node: T): T[] => {
    const found: T[] = [];
    mapChildren(node, (child) => {
      found.push(child);
      return child;
    });
    return found;
  };
  const forEach = (node: T, visit: (node: T) => void): void => {
    visit(node);
    for (const child of children(node)) forEach(child, visit);
  };
  const some = (node: T, test: (node: T) => boolean): boolean => test(node) || children(node).some((child) => some(child, test));
  return { transformUp, transformDown, children, forEach, some };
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
