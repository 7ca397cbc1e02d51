// Web analytics in the manner of ClickBench: one wide table of page views, with full-range ids, skewed keys, and long text.
import { draw, fullRange, generated, pick, skewed } from './generate.mjs';

const HOSTS = ['shop.example', 'news.example', 'www.google.example', 'mail.example', 'видео.example', 'maps.example'];
const PATHS = ['catalog', 'search', 'товары', 'article', 'profile', 'checkout', '商品', 'forum/thread', 'images', 'help'];
const WORDS = [
  'купить',
  'погода',
  'фильм',
  'смотреть',
  'онлайн',
  'weather',
  'cheap',
  'flights',
  'Google',
  'рецепт',
  '天気',
  'café',
];
const MODELS = ['iPad', 'iPhone', 'Pixel 8', 'Galaxy S24', 'Redmi Note', 'Xperia'];

/** Text that depends only on `key`, so that a popular key has popular text. */
const phraseOf = (key, words) =>
  `concat_ws(' ', ${Array.from({ length: words }, (_, n) => pick(WORDS, 40 + n, key)).join(', ')}, ${key} % 5000)`;
const urlOf = (key) =>
  `'https://' || ${pick(HOSTS, 50, key)} || '/' || ${pick(PATHS, 51, key)} || '/' || ${key} || '?ref=' || left(md5(${key}::VARCHAR), 4 + ${key} % 28)`;

function hitColumns(rows) {
  const [user, page, source, phrase] = [skewed(1, rows / 4), skewed(2, rows / 2), skewed(3, rows / 2), skewed(4, rows / 8)];
  const seconds = `(i * 2592000 // ${rows} + ${draw(5, 600)})`;
  return [
    `${fullRange(6)} AS watch_id`,
    `${fullRange(7, user)} AS user_id`,
    `TIMESTAMP '2024-07-01' + to_seconds(${seconds}) AS event_time`,
    `DATE '2024-07-01' + (${seconds} // 86400)::INTEGER AS event_date`,
    `${skewed(8, 3000)} AS counter_id`,
    `(${fullRange(9, user)} >> 32)::INTEGER AS client_ip`,
    `${skewed(10, 4000)} AS region_id`,
    `${urlOf(page)} AS url`,
    `${fullRange(11, page)} AS url_hash`,
    `${phraseOf(page, 6)} AS title`,
    `CASE WHEN ${draw(12, 5)} = 0 THEN '' ELSE ${urlOf(source)} END AS referer`,
    `${fullRange(13, source)} AS referer_hash`,
    `CASE WHEN ${draw(14, 7)} = 0 THEN ${phraseOf(phrase, 3)} ELSE '' END AS search_phrase`,
    `${skewed(15, 30)}::SMALLINT AS search_engine`,
    `(CASE WHEN ${draw(16, 100)} = 0 THEN 1 + ${skewed(17, 18)} ELSE 0 END)::SMALLINT AS ad_engine`,
    `CASE WHEN ${draw(18, 16)} = 0 THEN ${pick(MODELS, 19)} ELSE '' END AS phone_model`,
    `[1366, 1920, 1280, 1024, 1600, 390, 2560, 1440][1 + ${skewed(20, 8)}]::SMALLINT AS width`,
    `(600 + ${draw(21, 500)})::SMALLINT AS height`,
    `(${draw(22, 12)} = 0)::SMALLINT AS is_refresh`,
    `${draw(23, 100_000)} / 100 AS load_seconds`,
  ];
}

const top = (columns, keys, where = 'true', order = 'c DESC') =>
  `SELECT ${keys}, ${columns} FROM hits WHERE ${where} GROUP BY ${keys} ORDER BY ${order}, ${keys} LIMIT 10`;
const COUNT = 'count(*) AS c';
const USERS = 'count(DISTINCT user_id) AS c';
const WIDTHS = `${COUNT}, sum(is_refresh), avg(width)`;
const SEARCHED = "search_phrase <> ''";
const ONE_SITE = "counter_id = 0 AND event_date BETWEEN DATE '2024-07-08' AND DATE '2024-07-28' AND is_refresh = 0";
const HOST = '^https?://(?:www[.])?([^/]+)/.*$';

const hosts = (group) => `SELECT host, avg(length(referer)) AS l, count(*) AS c, min(referer)
  FROM (SELECT regexp_replace(referer, '${HOST}', '${group}') AS host, referer FROM hits WHERE referer <> '') t
  GROUP BY host ORDER BY c DESC, host LIMIT 25`;
const sessions = (seconds) => `SELECT count(*), sum(CASE WHEN gap IS NULL OR gap > 1800 THEN 1 ELSE 0 END)
  FROM (SELECT ${seconds} - lag(${seconds}) OVER (PARTITION BY user_id ORDER BY event_time, watch_id) AS gap FROM hits) t`;
const minutes = (text) => `SELECT ${text} AS m, c FROM (SELECT date_trunc('minute', event_time) AS t, ${COUNT} FROM hits
  WHERE ${ONE_SITE} GROUP BY 1) g ORDER BY m LIMIT 10 OFFSET 1000`;

/** SQL, or SQL with DuckDB's spelling of it. */
const QUERIES = {
  count: 'SELECT count(*) FROM hits',
  'count where': 'SELECT count(*) FROM hits WHERE ad_engine <> 0',
  totals: 'SELECT sum(ad_engine), count(*), avg(width) FROM hits',
  'avg of ids': 'SELECT avg(user_id) FROM hits',
  'distinct users': 'SELECT count(DISTINCT user_id) FROM hits',
  'distinct phrases': 'SELECT count(DISTINCT search_phrase) FROM hits',
  'first and last day': 'SELECT CAST(min(event_date) AS STRING), CAST(max(event_date) AS STRING), count(url) FROM hits',
  'ad engines': top(COUNT, 'ad_engine', 'ad_engine <> 0'),
  'users by region': top(USERS, 'region_id'),
  'region report': top('sum(ad_engine), count(*) AS c, avg(width), count(DISTINCT user_id)', 'region_id'),
  'users by phone': top(USERS, 'phone_model', "phone_model <> ''"),
  'top phrases': top(COUNT, 'search_phrase', SEARCHED),
  'users by phrase': top(USERS, 'search_phrase', SEARCHED),
  'phrases by engine': top(COUNT, 'search_engine, search_phrase', SEARCHED),
  'top users': top(COUNT, 'user_id'),
  'users and phrases': top(COUNT, 'user_id, search_phrase'),
  'users by minute': `SELECT user_id, extract(minute FROM event_time) AS m, search_phrase, ${COUNT} FROM hits
    GROUP BY 1, 2, 3 ORDER BY c DESC, 1, 2, 3 LIMIT 10`,
  'one id': 'SELECT count(*) FROM hits WHERE user_id = 4359090932899640449 OR watch_id = -6101065172474983726',
  'like in urls': "SELECT count(*) FROM hits WHERE url LIKE '%google%'",
  'phrases of urls': top(`min(url), ${COUNT}`, 'search_phrase', `url LIKE '%google%' AND ${SEARCHED}`),
  'phrases of titles': top(
    `min(url), min(title), ${COUNT}, count(DISTINCT user_id)`,
    'search_phrase',
    `title LIKE '%Google%' AND url NOT LIKE '%.google.%' AND ${SEARCHED}`,
  ),
  'first wide rows': `SELECT watch_id, user_id, counter_id, client_ip, region_id, url, url_hash, title, referer, search_phrase, width
    FROM hits WHERE url LIKE '%google%' ORDER BY event_time, watch_id LIMIT 10`,
  'first phrases': `SELECT search_phrase FROM hits WHERE ${SEARCHED} ORDER BY event_time, search_phrase LIMIT 10`,
  'least phrases': `SELECT search_phrase FROM hits WHERE ${SEARCHED} ORDER BY search_phrase LIMIT 10`,
  'lengths of urls': top(`avg(length(url)) AS l, ${COUNT}`, 'counter_id', "url <> ''"),
  'lengths of titles': 'SELECT sum(length(title)), max(length(title)) FROM hits',
  'referring hosts': [hosts('$1'), hosts('\\1')],
  '90 sums': `SELECT ${Array.from({ length: 90 }, (_, n) => `sum(width + ${n})`).join(', ')} FROM hits`,
  'addresses by engine': top(WIDTHS, 'search_engine, client_ip', SEARCHED),
  'searching views': top(WIDTHS, 'watch_id, client_ip', SEARCHED),
  'every view': top(WIDTHS, 'watch_id, client_ip'),
  'top urls': top(COUNT, 'url'),
  'derived keys': `SELECT client_ip, client_ip - 1, client_ip - 2, client_ip - 3, ${COUNT} FROM hits
    GROUP BY 1, 2, 3, 4 ORDER BY c DESC, 1 LIMIT 10`,
  "a site's urls": top(COUNT, 'url', ONE_SITE),
  "a site's titles": top(COUNT, 'title', ONE_SITE),
  "a site's sources": `SELECT search_engine, CASE WHEN ad_engine = 0 THEN referer ELSE '' END AS source, url, ${COUNT} FROM hits
    WHERE ${ONE_SITE} GROUP BY 1, 2, 3 ORDER BY c DESC, 1, 2, 3 LIMIT 10 OFFSET 1000`,
  "a site's screens": top(COUNT, 'width, height', `${ONE_SITE} AND url_hash % 4 = 0`),
  "a site's minutes": [minutes("date_format(t, 'MM-dd HH:mm')"), minutes("strftime(t, '%m-%d %H:%M')")],
  sessions: [sessions('unix_timestamp(event_time)'), sessions('epoch(event_time)')],
  'latest views': `SELECT count(*), max(url_hash) FROM
    (SELECT url_hash, row_number() OVER (PARTITION BY user_id ORDER BY event_time DESC, watch_id) AS n FROM hits) t WHERE n = 1`,
  'followed links': 'SELECT count(*) FROM hits WHERE watch_id IN (SELECT watch_id FROM hits WHERE ad_engine <> 0)',
  'median load': top(`median(load_seconds), ${COUNT}`, 'region_id'),
};

export async function web(options) {
  const hits = await generated(options, 'hits', 'parquet', 4e6, hitColumns);
  return Object.entries(QUERIES).map(([name, texts]) => {
    const [sql, duckdbSql] = [texts].flat();
    return { name, tables: { hits }, sql, duckdbSql, ordered: true };
  });
}
