/** URLs, as `java.net.URI` reads them: nothing is normalized, unlike in JavaScript's `URL`. */
import { PartitaError } from '../../common/errors.js';
import { toWellFormed } from '../../columnar/bytes.js';
import { STRING } from '../../columnar/types.js';
import { isAnsi } from '../coercion.js';
import { compileOnce } from '../compile-once.js';
import { defineScalar, type BoundCall, type Compute } from '../definition.js';
import { JavaRegex } from './java-regex.js';

type UrlParts = Partial<Record<'PROTOCOL' | 'AUTHORITY' | 'USERINFO' | 'HOST' | 'PATH' | 'QUERY' | 'FILE' | 'REF', string>>;

const ILLEGAL = /[\p{Cc}\p{Z}"<>\\^`{|}]|%(?![\da-fA-F]{2})|#.*#/u;
const URL_FORM = /^(?:([^:/?#]*):)?(?:\/\/([^/?#]*))?([^?#]*)(?:\?([^#]*))?(?:#(.*))?$/;
const SERVER_FORM = /^(?:([^@[\]]*)@)?(\[[\da-fA-F:.]+(?:%\w+)?\]|[a-zA-Z\d.-]+)(?::\d*)?$/;

/** The last label of a name of several must start with a letter, so that it cannot be taken for an address. */
function isHost(host: string): boolean {
  if (host.startsWith('[')) return true;
  const labels = host.replace(/\.$/, '').split('.');
  if (/^(\d+\.){3}\d+$/.test(host)) return labels.every((label) => Number(label) < 256);
  return labels.every((label) => /^[^-](.*[^-])?$/.test(label)) && (labels.length === 1 || /^[a-zA-Z]/.test(labels.at(-1)!));
}

/** Undefined when the URL is not valid. */
function partsOf(url: string): UrlParts | undefined {
  if (ILLEGAL.test(url)) return undefined;
  const [, PROTOCOL, authority, PATH, QUERY, REF] = URL_FORM.exec(url)! as (string | undefined)[];
  if (PROTOCOL !== undefined && !/^[a-zA-Z][a-zA-Z\d+.-]*$/.test(PROTOCOL)) return undefined;
  // An opaque URL, such as mailto:name@example.com, has no path.
  if (PROTOCOL !== undefined && url[PROTOCOL.length + 1] !== '/')
    return PATH || QUERY !== undefined ? { PROTOCOL, REF } : undefined;
  if (/[[\]]/.test(PATH!) || /^([^:/?#]*:)?\/\/$/.test(url)) return undefined;
  const match = SERVER_FORM.exec(authority ?? '');
  const server = match && isHost(match[2]) ? match : undefined;
  if (!server && /[[\]]/.test(authority ?? '')) return undefined;
  const FILE = QUERY === undefined ? PATH : `${PATH}?${QUERY}`;
  return { PROTOCOL, AUTHORITY: authority || undefined, USERINFO: server?.[1], HOST: server?.[2], PATH, QUERY, FILE, REF };
}

function bindParseUrl({ name, settings }: BoundCall): Compute {
  const regexFor = compileOnce((key) => new JavaRegex(`(&|^)${key}=([^&]*)`));
  return (url: string, part: string, key?: string) => {
    if (key !== undefined && part !== 'QUERY') return null;
    const parts = partsOf(url);
    if (!parts && name === 'parse_url' && isAnsi(settings)) {
      throw new PartitaError('INVALID_URL', `'${url}' is not a valid URL. Use try_parse_url to get NULL.`);
    }
    const found = parts && Object.hasOwn(parts, part) ? parts[part as keyof UrlParts] : undefined;
    if (found === undefined || key === undefined) return found ?? null;
    const match = regexFor(key).first(found);
    return match && regexFor(key).group(match, 2);
  };
}

const PARSE_URL = {
  params: [
    { name: 'url', type: STRING },
    { name: 'part', type: STRING },
    { name: 'key', type: STRING, optional: true },
  ],
  returns: STRING,
  nullable: true,
  bind: bindParseUrl,
} as const;

export const parseUrl = defineScalar({
  name: 'parse_url',
  doc: 'The PROTOCOL, AUTHORITY, USERINFO, HOST, PATH, QUERY, FILE or REF of a URL. With QUERY and a key, that parameter.',
  ...PARSE_URL,
  examples: {
    "parse_url('https://example.com:8443/a?x=1&y=2', 'HOST')": 'example.com',
    "parse_url('/a?x=1&y=2', 'QUERY', 'y')": '2',
  },
});

export const tryParseUrl = defineScalar({
  name: 'try_parse_url',
  doc: '`parse_url`, with NULL for a URL that is not valid.',
  ...PARSE_URL,
  examples: { "try_parse_url('https://example.com/a b', 'HOST')": 'NULL' },
});

const CODING = { params: [{ name: 'text', type: STRING }], returns: STRING } as const;

export const urlEncode = defineScalar({
  name: 'url_encode',
  doc: 'The text as an HTML form sends it: a space becomes +, and other special characters become %XX.',
  ...CODING,
  infallible: true,
  compute: (text: string) =>
    encodeURIComponent(toWellFormed(text)).replace(/%20|[!'()~]/g, (found) =>
      found === '%20' ? '+' : `%${found.charCodeAt(0).toString(16).toUpperCase()}`,
    ),
  examples: { "url_encode('5 € (net)')": '5+%E2%82%AC+%28net%29' },
});

function decodeForm(text: string): string | null {
  if (/%(?![\da-f]{2})/i.test(text)) return null;
  return text
    .replaceAll('+', ' ')
    .replace(/(?:%..)+/g, (escapes) => Buffer.from(escapes.replaceAll('%', ''), 'hex').toString('utf8'));
}

export const urlDecode = defineScalar({
  name: 'url_decode',
  doc: 'The reverse of `url_encode`.',
  ...CODING,
  compute(text: string) {
    const decoded = decodeForm(text);
    if (decoded !== null) return decoded;
    throw new PartitaError('CANNOT_DECODE_URL', `In '${text}', a % lacks its two hex digits. Use try_url_decode to get NULL.`);
  },
  examples: { "url_decode('5+%E2%82%AC')": '5 €' },
});

export const tryUrlDecode = defineScalar({
  name: 'try_url_decode',
  doc: '`url_decode`, with NULL for text that is not valid.',
  ...CODING,
  nullable: true,
  infallible: true,
  compute: decodeForm,
  examples: { "try_url_decode('100%')": 'NULL' },
});
