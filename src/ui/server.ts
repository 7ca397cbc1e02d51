import { once } from 'node:events';
import { createServer, type IncomingMessage, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { pageHtml, savedRun } from './html.js';
import type { RunSource } from './run-source.js';

const LOOPBACK = '127.0.0.1';
/** Any port passes, since a tunnel changes it. Another name would be a site that pointed itself at this machine. */
const LOCAL_HOST = /^(localhost|127\.0\.0\.1|\[::1\])(:\d+)?$/i;
const PORTS_TO_TRY = 16;

export interface UiServer {
  readonly url: string;
  close(): Promise<void>;
}

interface Reply {
  readonly status: number;
  readonly type: string;
  readonly body: string;
}

const refusal = (status: number, body: string): Reply => ({ status, type: 'text/plain', body });
const json = (value: unknown): Reply => ({ status: 200, type: 'application/json', body: JSON.stringify(value) });
const html = (body: string): Reply => ({ status: 200, type: 'text/html', body });

/** Listens on `port` or one of the next few. 0 takes any that is free. */
export async function serve(
  source: RunSource,
  { port, holdsProcess }: { port: number; holdsProcess: boolean },
): Promise<UiServer> {
  const server = createServer((request, response) => {
    const { status, type, body } = replyTo(request, source);
    response
      .writeHead(status, {
        'Content-Type': `${type}; charset=utf-8`,
        'Cache-Control': 'no-store',
        'X-Content-Type-Options': 'nosniff',
        'X-Frame-Options': 'DENY',
        'Cross-Origin-Resource-Policy': 'same-origin',
      })
      .end(body);
  });
  await listen(server, port);
  if (!holdsProcess) server.unref().on('connection', (socket) => socket.unref());
  return {
    url: `http://${LOOPBACK}:${(server.address() as AddressInfo).port}`,
    close: () => new Promise((resolve) => server.close(() => resolve()).closeAllConnections()),
  };
}

async function listen(server: Server, first: number): Promise<void> {
  for (let port = first; ; port++) {
    try {
      return void (await once(server.listen(port, LOOPBACK), 'listening'));
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EADDRINUSE' || port + 1 >= first + PORTS_TO_TRY) throw error;
    }
  }
}

function replyTo({ headers, method, url = '/' }: IncomingMessage, source: RunSource): Reply {
  if (!LOCAL_HOST.test(headers.host ?? '')) return refusal(403, 'Open this page as localhost or 127.0.0.1.');
  if (method !== 'GET' && method !== 'HEAD') return refusal(405, 'This server only answers GET.');
  try {
    const { pathname, searchParams } = new URL(url, `http://${LOOPBACK}`);
    if (pathname === '/') return html(pageHtml());
    if (pathname === '/api/runs') return json(source.runs());
    const run = searchParams.get('run') ?? '';
    const cursor = Number(searchParams.get('cursor'));
    if (!Number.isSafeInteger(cursor) || cursor < 0) return refusal(400, 'The cursor must be a whole number.');
    const page = pathname === '/api/events' && source.read(run, cursor);
    const saved = pathname === '/run.html' && savedRun(source, run);
    return page ? json(page) : saved ? html(saved) : refusal(404, 'There is no such page or run.');
  } catch (error) {
    return refusal(500, (error as Error).message);
  }
}
