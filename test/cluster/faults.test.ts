import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { SparkSession } from '../../src/index.js';
import { scratchFolder, testSession, values } from '../api/support.js';

const direct = testSession(true);
const folder = scratchFolder();

/** A session whose connections go through a relay, which drops one when `shouldCut` says so of the bytes from the server. */
async function relayed(shouldCut: (bytes: Buffer) => boolean): Promise<SparkSession> {
  const target = new URL(process.env.PARTITA_TEST_REMOTE!);
  const relay = createServer((client: Socket) => {
    const server = connect(Number(target.port), target.hostname);
    const cut = (): void => [client, server].forEach((socket) => socket.destroy());
    for (const socket of [client, server]) socket.on('error', cut).on('close', cut);
    client.pipe(server);
    server.on('data', (bytes) => (shouldCut(bytes) ? cut() : client.write(bytes)));
  });
  await once(relay.listen(0, '127.0.0.1'), 'listening');
  const spark = SparkSession.builder()
    .remote(`sc://127.0.0.1:${(relay.address() as AddressInfo).port}`)
    .create();
  onTestFinished(async () => {
    await spark.stop();
    relay.close();
  });
  return spark;
}

test('a connection that is cut in the middle of a result gives the whole result', async () => {
  let [bytesSinceCut, cuts] = [0, 0];
  const spark = await relayed((bytes) => {
    if ((bytesSinceCut += bytes.length) < 3_000_000) return false;
    [bytesSinceCut, cuts] = [0, cuts + 1];
    return true;
  });
  let [count, misplaced] = [0, 0];
  for await (const { id } of spark.range(0, 2_000_000, 1, 4)) if (id !== count++) misplaced++;
  expect([count, misplaced]).toEqual([2_000_000, 0]);
  expect(cuts).toBeGreaterThanOrEqual(4);
});

test('a write whose answer is lost happens once', async () => {
  let cutsLeft = 0;
  // Only the responses of an operation hold three UUIDs or more.
  const spark = await relayed(
    (bytes) => (bytes.toString('latin1').match(/[\da-f]{8}-[\da-f]{4}-/g)?.length ?? 0) >= 3 && cutsLeft-- > 0,
  );
  const path = join(folder, 'appended');
  await spark.range(1).schema();
  cutsLeft = 2;
  await spark.range(100).write.mode('append').parquet(path);
  expect([cutsLeft < 0, await direct.read.parquet(path).count()]).toEqual([true, 100]);
});

test('an aborted query gives its executors back', async () => {
  const endless = direct.range(0, 1e15, 1, 2).filter('id % 7 = 8 - id % 2');
  await expect(endless.count({ signal: AbortSignal.timeout(5000) })).rejects.toMatchObject({ name: 'AbortError' });
  // The cluster has two cores, so this can run only once both tasks have ended.
  expect(await values(direct.range(0, 10, 1, 2).selectExpr('sum(id)'))).toEqual([45]);
});
