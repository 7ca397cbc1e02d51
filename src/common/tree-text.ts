/**
 * Draws a tree as Spark does, one node to a line and no newline at the end.
 *
 *   Join
 *   :- Filter
 *   :  +- Scan
 *   +- Scan
 */
export function treeText<Node>(root: Node, label: (node: Node) => string, children: (node: Node) => readonly Node[]): string {
  const lines: string[] = [];
  const pending = [{ node: root, lead: '', indent: '' }];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const { node, lead, indent } = next;
    lines.push(lead + label(node).replaceAll('\n', `\n${indent}`));
    const below = children(node);
    for (let i = below.length - 1; i >= 0; i--) {
      const isLast = i === below.length - 1;
      pending.push({ node: below[i], lead: indent + (isLast ? '+- ' : ':- '), indent: indent + (isLast ? '   ' : ':  ') });
    }
  }
  return lines.join('\n');
}
