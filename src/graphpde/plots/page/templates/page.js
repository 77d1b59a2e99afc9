// A long table keeps its rows as JSON and shows one page of them, filtered and sorted.
"use strict";

function compare(a, b) {
  const numbers = Number(a) - Number(b);
  return Number.isNaN(numbers) ? a.localeCompare(b) : numbers;
}

// "p=3" asks for a column's value; any other word may be part of any cell.
function matcher(word, names) {
  const [name, value] = word.split("=");
  const column = value === undefined ? -1 : names.indexOf(name);
  if (column < 0) return (row) => row.some((cell) => cell.toLowerCase().includes(word));
  return (row) => row[column] !== "" && compare(row[column].toLowerCase(), value) === 0;
}

function paginate(listing, rows) {
  const find = (selector) => listing.querySelector(selector);
  const size = Number(listing.dataset.pageRows);
  const headers = [...listing.querySelectorAll("th")];
  const names = headers.map((header) => header.textContent.toLowerCase());
  let shown = rows;
  let start = 0;

  function show(from) {
    start = from;
    const body = find("tbody");
    const page = shown.slice(start, start + size);
    body.replaceChildren();
    for (const row of page) {
      const line = body.insertRow();
      for (const cell of row) line.insertCell().textContent = cell;
    }
    const [first, last, all] = [start + 1, start + page.length, shown.length].map((count) =>
      count.toLocaleString("en"),
    );
    find("output").textContent = shown.length ? `${first}–${last} of ${all}` : "no row matches";
    find(".previous").disabled = start === 0;
    find(".next").disabled = start + size >= shown.length;
  }

  function filter() {
    const words = find("input").value.toLowerCase().replace(/\s*=\s*/g, "=").match(/\S+/g) ?? [];
    const tests = words.map((word) => matcher(word, names));
    shown = rows.filter((row) => tests.every((test) => test(row)));
    show(0);
  }

  function sort(column) {
    const sign = headers[column].ariaSort === "ascending" ? -1 : 1;
    for (const header of headers) header.ariaSort = null;
    headers[column].ariaSort = sign > 0 ? "ascending" : "descending";
    rows.sort(({ [column]: a }, { [column]: b }) => !a - !b || sign * compare(a, b));
    filter();
  }

  headers.forEach((header, column) => {
    const button = document.createElement("button");
    button.append(...header.childNodes);
    button.addEventListener("click", () => sort(column));
    header.append(button);
  });
  find("input").addEventListener("input", filter);
  find(".previous").addEventListener("click", () => show(start - size));
  find(".next").addEventListener("click", () => show(start + size));
  show(0);
}

for (const data of document.querySelectorAll(".listing script")) {
  paginate(data.parentElement, JSON.parse(data.textContent));
}

// A graph's viewer is a page of its own, which is loaded only once it is about to be seen.
function addViewers(entries, observer) {
  for (const { target } of entries.filter((entry) => entry.isIntersecting)) {
    const { page, title } = target.dataset;
    const frame = document.createElement("iframe");
    target.append(Object.assign(frame, { src: page, title, allow: "clipboard-write *" }));
    observer.unobserve(target);
  }
}

const nearSight = new IntersectionObserver(addViewers, { rootMargin: "200px" });
for (const place of document.querySelectorAll(".viewer")) nearSight.observe(place);
