/** Rounds of random table commands from three processes, which are paused, killed and failed at random file-system calls. */
import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Choices } from '../fuzz/choices.js';
import { Actor, type Grant } from './actor.js';
import { describeHistory, hasSerialOrder, type Call } from './history.js';
import { CREATE_DATABASE, randomOperation, read, save, TABLES, type Operation } from './model.js';

const COMMANDS_IN_A_ROUND = 10;
const MAX_STEPS = 20_000;

/** The last seems to be in another container. */
const HOSTS = [undefined, undefined, 'elsewhere'];

export interface Summary {
  readonly findings: string[];
  commands: number;
  kills: number;
  diskFailures: number;
  lostRaces: number;
}

class Round {
  readonly calls: Call[] = [];
  private readonly running: (Call | undefined)[] = [];
  private readonly killed: Operation[] = [];
  private readonly choices: Choices;
  private clock = 0;

  constructor(
    seed: number,
    private readonly root: string,
    private readonly actors: Actor[],
  ) {
    this.choices = new Choices(seed);
  }

  async play(): Promise<void> {
    const { choices, actors, running } = this;
    const names = choices.pick([['a'], ['d.c'], ['a', 'b'], ['a', 'd.c']]);
    if (!choices.oneIn(4)) await this.runAlone(CREATE_DATABASE);
    if (!choices.oneIn(4))
      await this.runAlone(
        save(
          names[0],
          choices.below(3),
          [
            [0, 0],
            [0, 1],
          ],
          'error',
        ),
      );
    // Most calls only look, so a stop at a call of any kind would seldom fall between two renames.
    const nextStop = (): Grant =>
      choices.oneIn(2) ? { calls: choices.below(12) } : { calls: choices.below(80), countsLooks: true };
    let [started, killsLeft] = [0, choices.pick([1, 1, 2])];
    for (let steps = 0; started < COMMANDS_IN_A_ROUND || running.some(Boolean); steps++) {
      if (steps === MAX_STEPS) throw new Error('The commands never end.');
      const turn = choices.below(actors.length);
      const isIdle = !running[turn];
      if (isIdle && started === COMMANDS_IN_A_ROUND) continue;
      const call = (running[turn] ??= this.begin(randomOperation(choices, ++started, names)));
      if (!isIdle && killsLeft > 0 && !call.operation.isRead && choices.oneIn(16)) {
        killsLeft--;
        await this.kill(turn);
        continue;
      }
      const failures = !isIdle && choices.oneIn(40) ? choices.pick([1, 1, 2, 100]) : 0;
      call.hadDiskFailure ||= failures > 0;
      const command = isIdle ? call.operation.command : undefined;
      const report = await actors[turn].step({ command, failures, isImpatient: choices.oneIn(3), ...nextStop() });
      if (report.status !== 'done') continue;
      Object.assign(call, { ended: ++this.clock, outcome: report.outcome });
      running[turn] = undefined;
    }
    for (const name of TABLES) await this.runAlone(read(name));
    for (const operation of this.killed) await this.runAlone(operation);
    for (const name of TABLES) await this.runAlone(read(name));
  }

  private begin(operation: Operation): Call {
    this.calls.push({ operation, began: ++this.clock, ended: Infinity });
    return this.calls.at(-1)!;
  }

  private async runAlone(operation: Operation): Promise<void> {
    const call = this.begin(operation);
    call.outcome = await this.choices.pick(this.actors).finish(operation.command);
    call.ended = ++this.clock;
  }

  private async kill(turn: number): Promise<void> {
    await this.actors[turn].kill();
    this.killed.push(this.running[turn]!.operation);
    this.running[turn] = undefined;
    this.actors[turn] = new Actor(this.root, HOSTS[turn]);
  }
}

export async function search(firstSeed: number, rounds: number): Promise<Summary> {
  const summary: Summary = { findings: [], commands: 0, kills: 0, diskFailures: 0, lostRaces: 0 };
  const root = realpathSync(mkdtempSync(join(tmpdir(), 'partita-commands-')));
  const actors = HOSTS.map((host) => new Actor(root, host));
  try {
    for (let seed = firstSeed; seed < firstSeed + rounds; seed++) {
      const round = new Round(seed, root, actors);
      const { calls } = round;
      await round.play().catch((cause) => {
        throw new Error(`Seed ${seed}:\n${describeHistory(calls)}`, { cause });
      });
      if (!hasSerialOrder(calls)) summary.findings.push(`Seed ${seed}: no order gives these answers.\n${describeHistory(calls)}`);
      summary.commands += calls.length;
      summary.kills += calls.filter(({ outcome }) => !outcome).length;
      summary.diskFailures += calls.filter(({ hadDiskFailure }) => hadDiskFailure).length;
      summary.lostRaces += calls.filter(({ outcome }) => outcome?.condition === 'CONCURRENT_WRITE').length;
      rmSync(join(root, 'warehouse'), { recursive: true, force: true });
    }
  } finally {
    await Promise.all(actors.map((actor) => actor.kill()));
    rmSync(root, { recursive: true, force: true });
  }
  return summary;
}
