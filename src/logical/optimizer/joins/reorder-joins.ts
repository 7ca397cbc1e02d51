import { predicate, type Expr } from '../../expr.js';
import { mapPlanChildren, outputOf, type LogicalPlan } from '../../plan.js';
import { filter, join, project, standIn } from '../nodes.js';
import type { OptimizerContext } from '../rule.js';
import { substitute } from '../substitute.js';
import { isReorderable, joinGraphOf, onlyRenamesJoin, type JoinGraph, type JoinInput, type JoinPredicate } from './join-graph.js';
import { isKeyBetween, JoinSearch, keysBetween, positionOf, predicatesBetween, type JoinTree } from './join-search.js';

/**
 * Puts each tree of joins in the order that is estimated to cost least. Inner joins may take any shape, and a left, semi,
 * anti or existence join may happen at any point after the inputs that its condition reads.
 *
 * (1) Two inputs have only one order.
 * (2) An equality that can fail is a join key only where it sees no more rows than it did. Elsewhere it filters the result.
 */
export function reorderJoins(plan: LogicalPlan, context: OptimizerContext): LogicalPlan {
  const reorder = (node: LogicalPlan): LogicalPlan => {
    const hasOrders =
      isReorderable(node) && (onlyRenamesJoin(node.left) || (node.joinType === 'inner' && onlyRenamesJoin(node.right)));
    if (!hasOrders) return mapPlanChildren(node, reorder); // (1)
    const graph = joinGraphOf(node, context.settings, reorder);
    const joined = planOf(new JoinSearch(graph).best(), graph);
    return project(
      outputOf(node).map((column) => standIn(column, substitute(column, graph.renamed))),
      joined,
    );
  };
  return reorder(plan);
}

function planOf({ set, sides }: JoinTree, graph: JoinGraph): LogicalPlan {
  if (!sides) return filter(equalitiesWithin(positionOf(set), graph), graph.inputs[positionOf(set)].plan);
  const [a, b] = sides;
  const inputOf = (tree: JoinTree): JoinInput | undefined => (tree.sides ? undefined : graph.inputs[positionOf(tree.set)]);
  const hints = { leftHint: inputOf(a)?.hint, rightHint: inputOf(b)?.hint };
  const [left, right] = [planOf(a, graph), planOf(b, graph)];
  const predicates = predicatesBetween(graph, a.set, b.set);
  const attachment = inputOf(b)?.attachment;
  if (attachment) {
    const { joinType, mark } = attachment.join;
    return filter(
      predicates.map(({ expr }) => expr),
      { ...join(joinType, left, right, attachment.conjuncts, mark), ...hints },
    );
  }
  const waits = (each: JoinPredicate): boolean => each.canFail && !isKeyBetween(each, a.set, b.set); // (2)
  const keys = keysBetween(graph, a.set, b.set).map((pair) => predicate('=', ...pair));
  const conjuncts = [...keys, ...predicates.filter((each) => !waits(each)).map(({ expr }) => expr)];
  return filter(
    predicates.filter(waits).map(({ expr }) => expr),
    { ...join('inner', left, right, conjuncts), ...hints },
  );
}

/** A join compares one column of each side for a class, so the class's columns within one input are made equal first. */
function equalitiesWithin(input: number, { classes }: JoinGraph): Expr[] {
  return classes.flatMap(({ members }) => {
    const [first, ...others] = members.filter((member) => member.input === input);
    return others.map(({ column }) => predicate('=', first.column, column));
  });
}
