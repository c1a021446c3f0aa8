"use strict";

function hiddenRows(root, name) {
  return root.querySelector(`pre.${name}`).textContent.split("\n").slice(0, -1).map((line) => line.split("\t"));
}

// Searches, sorts and pages the rows that a .searchable element holds as hidden tab-separated text.
// It gains restrict(test), to show only the rows whose numbers pass, and sends "pick" with a row that is chosen.
function makeSearchable(root) {
  const pageSize = 20;
  const headings = [...root.querySelectorAll("th")];
  const isNumber = headings.map((heading) => heading.classList.contains("number"));
  const search = root.querySelector("input");
  const [previous, next] = root.querySelectorAll(".controls button");
  const rows = hiddenRows(root, "rows").map((cells, number) => (
    { number, cells, words: cells.filter((_, column) => !isNumber[column]).join("\t").toLowerCase() }));
  let passes = () => true;
  let matches = rows;
  let first = 0;

  function show() {
    const body = root.querySelector("tbody");
    const shown = matches.slice(first, first + pageSize);
    body.replaceChildren();
    for (const row of shown) {
      const line = body.insertRow();
      line.addEventListener("click", () => root.dispatchEvent(new CustomEvent("pick", { detail: row })));
      row.cells.forEach((text, column) => {
        Object.assign(line.insertCell(), { textContent: text, className: headings[column].className });
      });
    }
    root.querySelector("output").textContent =
      shown.length === 0 ? "No match" : `${first + 1}–${first + shown.length} of ${matches.length}`;
    previous.disabled = first === 0;
    next.disabled = first + pageSize >= matches.length;
  }

  function filter() {
    const terms = search.value.toLowerCase().split(/\s+/);
    matches = rows.filter((row) => passes(row.number) && terms.every((term) => row.words.includes(term)));
    first = 0;
    show();
  }

  // Empty cells come last in both directions.
  function sortBy(column) {
    const before = headings[column].getAttribute("aria-sort");
    const rising = before === null ? !isNumber[column] : before === "descending";
    const compare = isNumber[column] ? (a, b) => a - b : new Intl.Collator("en", { numeric: true }).compare;
    rows.sort((first, second) => {
      const [a, b] = [first.cells[column], second.cells[column]];
      return a === "" || b === "" ? (a === "") - (b === "") : (rising ? 1 : -1) * compare(a, b);
    });
    headings.forEach((heading) => heading.removeAttribute("aria-sort"));
    headings[column].setAttribute("aria-sort", rising ? "ascending" : "descending");
    filter();
  }

  headings.forEach((heading, column) => {
    const button = Object.assign(document.createElement("button"), { textContent: heading.textContent });
    button.addEventListener("click", () => sortBy(column));
    heading.replaceChildren(button);
  });
  root.restrict = (test) => { passes = test; filter(); };
  search.addEventListener("input", filter);
  previous.addEventListener("click", () => { first -= pageSize; show(); });
  next.addEventListener("click", () => { first += pageSize; show(); });
  show();
}

document.querySelectorAll(".searchable").forEach(makeSearchable);
