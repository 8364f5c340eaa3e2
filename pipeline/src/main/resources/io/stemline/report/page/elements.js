// Builds elements. Text from the data only ever becomes text nodes.

const Make = {
  /**
   * @template {Element} E
   * @param {E} element
   * @param {Attributes} attributes
   * @param {Child[]} children
   * @returns {E}
   */
  fill(element, attributes, children) {
    for (const [name, value] of Object.entries(attributes))
      element.setAttribute(name, String(value));
    element.append(...children);
    return element;
  },

  /**
   * @template {keyof HTMLElementTagNameMap} T
   * @param {T} tag
   * @param {Attributes} attributes
   * @param {Child[]} children
   * @returns {HTMLElementTagNameMap[T]}
   */
  html(tag, attributes = {}, ...children) {
    return Make.fill(document.createElement(tag), attributes, children);
  },

  /**
   * @param {string} tag
   * @param {Attributes} attributes
   * @param {Child[]} children
   * @returns {SVGElement}
   */
  svg(tag, attributes, ...children) {
    return Make.fill(
      document.createElementNS("http://www.w3.org/2000/svg", tag),
      attributes,
      children,
    );
  },

  /**
   * @param {string} text
   * @returns {HTMLElement}
   */
  remark(text) {
    return Make.html("p", { class: "faint" }, text);
  },

  /**
   * Marks the direction in which a column's values are better.
   * @param {Better} better
   * @returns {HTMLElement}
   */
  arrow(better) {
    const label = `${better} is better`;
    const attributes = { role: "img", "aria-label": label, title: label };
    return Make.html("span", attributes, better === "higher" ? " ↑" : " ↓");
  },

  /**
   * A table that scrolls sideways on its own; none if there are no rows.
   * @template Row
   * @param {string} name
   * @param {Row[]} rows
   * @param {Column<Row>[]} columns
   * @returns {Child[]}
   */
  table(name, rows, columns) {
    const head = columns.map(([heading, style, , better]) =>
      Make.html("th", { class: style, scope: "col" }, heading, better ? Make.arrow(better) : ""),
    );
    const body = rows.map((row) =>
      Make.html(
        "tr",
        {},
        ...columns.map(([, style, cell]) => Make.html("td", { class: style }, cell(row))),
      ),
    );
    const table = Make.html(
      "table",
      {},
      Make.html("thead", {}, Make.html("tr", {}, ...head)),
      Make.html("tbody", {}, ...body),
    );
    const frame = { class: "card scroll", tabindex: 0, role: "region", "aria-label": name };
    return rows.length ? [Make.html("div", frame, table)] : [];
  },
};

const Say = {
  /** @type {(value: number | undefined, digits?: number) => string} */
  fixed: (value, digits = 2) => value?.toFixed(digits) ?? "–",

  /** @type {(value: number) => string} */
  count: (value) => value.toLocaleString("en"),

  /** @type {(value: number | undefined) => string} */
  rtf: (value) => value?.toPrecision(3) ?? "–",

  /** @type {(seconds: number) => string} */
  time(seconds) {
    if (seconds < 100) return `${Math.round(seconds)} s`;
    return seconds < 6000
      ? `${Math.round(seconds / 60)} min`
      : `${Say.count(Math.round(seconds / 360) / 10)} h`;
  },

  /** @type {(seconds: number) => string} */
  clock: (seconds) =>
    `${Math.floor(seconds / 60)}:${String(Math.floor(seconds % 60)).padStart(2, "0")}`,
};
