import { unsupported } from '../../common/errors.js';
import type { LogicalPlan } from '../plan.js';
import type { ParsedPlan } from '../syntax.js';
import type { AnalysisContext } from './catalog.js';

/** Resolves names and types. The result's output has exactly the user's columns and names. */
export async function analyze(plan: ParsedPlan, _context: AnalysisContext): Promise<LogicalPlan> {
  throw unsupported(`${plan.kind} plans`);
}
