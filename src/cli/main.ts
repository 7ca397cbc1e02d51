#!/usr/bin/env node
// The `partita` command.
import { CommanderError } from 'commander';
import { createProgram } from './program.js';
import { exitStatusOf, reportError, reportWarnings } from './report.js';

const USAGE_STATUS = 2;

reportWarnings();
try {
  await createProgram().parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : USAGE_STATUS; // It has printed the help or the mistake.
  } else {
    reportError(error);
    process.exitCode = exitStatusOf(error);
  }
}
