/** The list of jobs, and the pages of cached data and of settings. */
import { bytesText, countText, durationText } from '../../common/quantities.js';
import { card, h, note, table, type Child } from './dom.js';
import { durationOf, statusOf, subjectOf, type Job, type Run } from './run.js';

const MAX_LISTED_JOBS = 300;

/** The newest first. */
export function jobList(run: Run, selected: Job | undefined, search: string): Child {
  const matches = (job: Job): boolean =>
    `${job.start.action} ${statusOf(job)} ${subjectOf(job)}`.toLowerCase().includes(search.toLowerCase());
  const found = [...run.jobs.values()].filter(matches).reverse();
  const jobs = found.slice(0, MAX_LISTED_JOBS);
  const longestMs = Math.max(...jobs.map(durationOf));
  const items = jobs.map((job) => {
    const { jobId, action } = job.start;
    const adviceCount = job.end?.advice.length ?? 0;
    return h(
      'a',
      { class: 'job', href: `#jobs/${jobId}`, 'aria-current': job === selected && 'true' },
      h(
        'div',
        { class: 'line' },
        h('span', { class: `dot ${statusOf(job)}`, title: statusOf(job) }),
        h('b', {}, `${jobId} · ${action}`),
        adviceCount > 0 && h('span', { class: 'badge', title: 'Pieces of advice' }, String(adviceCount)),
        h('span', { class: 'duration' }, durationText(durationOf(job))),
      ),
      h('div', { class: 'subject' }, subjectOf(job)),
      h('div', { class: 'meter', '--size': durationOf(job) / (longestMs || 1) }),
    );
  });
  return [items, found.length > jobs.length && note(`Search to find the ${countText(found.length - jobs.length)} older jobs.`)];
}

export function cachesView({ caches, start }: Run): Child {
  if (caches.length === 0)
    return card('Cached data', '', note('Nothing is cached. A cache fills at the first action after cache().'));
  const rows = caches.map(({ name, level, partitions, memoryBytes, diskBytes }) => [
    [name, h('div', { class: 'meter', '--size': memoryBytes / (start?.memoryLimitBytes ?? Infinity) })],
    level,
    countText(partitions),
    bytesText(memoryBytes),
    bytesText(diskBytes),
  ]);
  const aside = start && `of ${bytesText(start.memoryLimitBytes)} of memory`;
  return card('Cached data', aside, table(['Data', 'May use', '#Partitions', '#In memory', '#On disk'], rows));
}

export function settingsView({ start }: Run): Child {
  if (!start) return undefined;
  const entries = Object.entries(start.settings).sort(([a], [b]) => a.localeCompare(b));
  const list = (isGiven: boolean): HTMLElement =>
    table(
      ['Key', 'Value'],
      entries
        .filter(([key]) => start.givenKeys.includes(key) === isGiven)
        .map(([key, value]) => [h('code', {}, key), value ? h('code', {}, value) : h('span', { class: 'muted' }, 'not set')]),
    );
  const machine = `${start.threads} threads and ${bytesText(start.memoryLimitBytes)}`;
  return h(
    'div',
    { class: 'stack settings' },
    card('Given to the session', machine, list(true)),
    card('Defaults', '', list(false)),
  );
}
