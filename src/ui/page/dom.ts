/** Builds elements. A string always becomes a text node, so nothing that a user wrote is ever read as markup. */

export type Child = Node | string | false | undefined | readonly Child[];
type Attributes = Readonly<Record<string, string | number | false | undefined | ((event: Event) => void)>>;

function fill<E extends Element & ElementCSSInlineStyle>(element: E, attributes: Attributes, children: readonly Child[]): E {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === 'function') element.addEventListener(name, value);
    else if (value === undefined || value === false) continue;
    // The page's policy forbids a style attribute, but not this.
    else if (name.startsWith('--')) element.style.setProperty(name, String(value));
    else element.setAttribute(name, String(value));
  }
  setChildren(element, children);
  return element;
}

export function setChildren(element: Element, ...children: Child[]): void {
  element.replaceChildren();
  const add = (child: Child): void => {
    if (Array.isArray(child)) child.forEach(add);
    else if (child) element.append(child as Node | string);
  };
  add(children);
}

/** A function among the attributes listens to the event of its name. */
export function h(tag: string, attributes: Attributes = {}, ...children: Child[]): HTMLElement {
  return fill(document.createElement(tag), attributes, children);
}

export function svg(tag: string, attributes: Attributes = {}, ...children: Child[]): SVGElement {
  return fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);
}

export function card(title: string, aside: Child, ...body: Child[]): HTMLElement {
  return h(
    'section',
    { class: 'card', 'aria-label': title },
    h('header', {}, h('h2', {}, title), h('div', { class: 'aside' }, aside)),
    body,
  );
}

/** A heading that starts with `#` is of a column of numbers. */
export function table(headings: readonly string[], rows: readonly (readonly Child[])[]): HTMLElement {
  const classOf = (column: number): string | false => headings[column].startsWith('#') && 'number';
  return h(
    'div',
    { class: 'scrolls' },
    h(
      'table',
      {},
      h(
        'thead',
        {},
        h(
          'tr',
          {},
          headings.map((heading, i) => h('th', { class: classOf(i) }, heading.replace('#', ''))),
        ),
      ),
      h(
        'tbody',
        {},
        rows.map((row) =>
          h(
            'tr',
            {},
            row.map((cell, i) => h('td', { class: classOf(i) }, cell)),
          ),
        ),
      ),
    ),
  );
}

export function note(text: string): HTMLElement {
  return h('p', { class: 'note' }, text);
}

const STAGE_COLORS = 8;

export function stageColor(stageId: number | undefined): string {
  return stageId === undefined ? 'var(--faint)' : `var(--stage-${stageId % STAGE_COLORS})`;
}

export function stageTag(stageId: number): HTMLElement {
  return h('span', { class: 'stage-tag', '--color': stageColor(stageId) }, `Stage ${stageId}`);
}
