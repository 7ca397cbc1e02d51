import { unsupported } from '../../common/errors.js';
import type { ParsedPlan } from '../../logical/syntax.js';
import type { Statement } from '../../sql/statement.js';
import { NO_RESULT, type CommandCall } from './command.js';
import { explainStatement } from './explain-statement.js';
import { resetSetting, setSetting } from './settings.js';
import { createTemporaryView, dropTemporaryView } from './temporary-views.js';

/**
 * Starts a command and resolves to the plan of its result. What changes the session does so before this returns.
 * What changes a table goes through `state.enqueue`. Together they make statements take effect in call order.
 */
export async function startCommand(statement: Exclude<Statement, { kind: 'Query' }>, call: CommandCall): Promise<ParsedPlan> {
  switch (statement.kind) {
    case 'Set': return setSetting(statement, call);
    case 'Reset': return resetSetting(statement, call);
    case 'Explain': return explainStatement(statement, call);
    case 'CreateView':
      if (statement.scope === 'persistent') break;
      return createTemporaryView(statement, call);
    case 'DropView':
    case 'DropTable':
      if (dropTemporaryView(statement.nameParts, call) || statement.ifExists) return NO_RESULT;
      break;
  }
  throw unsupported(`this ${statement.kind} command`);
}
