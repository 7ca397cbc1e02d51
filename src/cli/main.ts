#!/usr/bin/env node
// The `partita` command.
import { CommanderError } from 'commander';
import { createProgram } from './program.js';
import { exitStatusOf, reportError, reportWarnings } from './report.js';

const USAGE_STATUS = 2;

// SQL that starts with a comment would be taken for an option.
const args = process.argv
  .slice(2)
  .map((word, _, [command]) => (command === 'sql' && /^--[^=]*\s/.test(word) ? ` ${word}` : word));

reportWarnings();
try {
  await createProgram().parseAsync(args, { from: 'user' });
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : USAGE_STATUS; // It has printed the help or the mistake.
  } else {
    reportError(error);
    process.exitCode = exitStatusOf(error);
  }
}
