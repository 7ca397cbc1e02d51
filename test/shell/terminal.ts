import { spawn, type ChildProcessWithoutNullStreams } from 'node:child_process';
import { once } from 'node:events';
import { join, resolve } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { expect, onTestFinished, vi } from 'vitest';

// Closing the pseudo-terminal, as ending Python does, hangs up on the command.
const RUN_IN_TERMINAL = `
import os, pty, sys
sys.exit(os.waitstatus_to_exitcode(pty.spawn(['sh', '-c', 'stty cols 80 rows 24; exec "$@"', 'sh', *sys.argv[1:]])))`;

/** The `partita` command in a pseudo-terminal of 80 columns. */
export class Terminal {
  /** Every byte that reached the screen. */
  raw = '';
  readonly status: Promise<number>;
  private readonly child: ChildProcessWithoutNullStreams;
  private seen = 0;

  constructor(folder: string, ...args: string[]) {
    const env = { ...process.env, TERM: 'xterm', PARTITA_HISTORY: join(folder, 'history') };
    this.child = spawn('python3', ['-c', RUN_IN_TERMINAL, process.execPath, resolve('dist/cli.js'), ...args], {
      cwd: folder,
      env,
    });
    for (const stream of [this.child.stdout, this.child.stderr])
      stream.setEncoding('utf8').on('data', (text) => (this.raw += text));
    this.status = once(this.child, 'close').then(([status]) => status);
    onTestFinished(() => void this.child.kill());
  }

  type(keys: string): void {
    this.child.stdin.write(keys);
  }

  /** Waits for `text` to appear after what the last call found, and returns what came up to its end. */
  async shows(text: string): Promise<string> {
    const unseen = (): string => stripVTControlCharacters(this.raw).replaceAll('\r', '').slice(this.seen);
    await vi.waitFor(() => expect(unseen()).toContain(text), { timeout: 60_000, interval: 20 });
    const shown = unseen().slice(0, unseen().indexOf(text) + text.length);
    this.seen += shown.length;
    return shown;
  }

  /** Types at the prompt, and returns what the screen shows up to the next. */
  async enter(keys: string): Promise<string> {
    this.type(`${keys}\r`);
    return (await this.shows('\n')) + (await this.shows('partita> '));
  }
}
