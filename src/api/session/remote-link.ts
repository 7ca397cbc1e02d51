import { PartitaError } from '../../common/errors.js';
import type { RemoteSession, SharedOnServer } from '../remote/remote-session.js';
import type { RemoteAddress } from './remote-address.js';

/** The way from linked sessions to their Spark Connect server. Nothing is loaded or sent before the first action. */
export class RemoteLink {
  private readonly shared: SharedOnServer = { globalViews: new Map(), generation: 0, hasWarnedOfReaders: false };
  private readonly sessions = new Map<object, Promise<RemoteSession>>();

  constructor(readonly address: RemoteAddress) {}

  /** The server's session for one of the client's. An id in the address names the first. */
  sessionFor(owner: object): Promise<RemoteSession> {
    if (!this.sessions.has(owner)) {
      const id = this.sessions.size === 0 ? this.address.sessionId : undefined;
      const loading = import('../remote/remote-session.js');
      this.sessions.set(owner, loading.then((chunk) => new chunk.RemoteSession(this.address, id, this.shared)));
    }
    return this.sessions.get(owner)!;
  }

  async close(): Promise<void> {
    await Promise.allSettled([...this.sessions.values()].map(async (session) => (await session).close()));
  }
}

/** For what needs JavaScript where the data is, or Spark's internals. `instead` says what to use. */
export function notRemote(feature: string, instead: string): PartitaError {
  const toLocal = 'Or reduce the data on the cluster, and go on with df.toLocal().';
  return new PartitaError('UNSUPPORTED_CONNECT_FEATURE', `${feature} cannot run on a remote session. ${instead} ${toLocal}`);
}
