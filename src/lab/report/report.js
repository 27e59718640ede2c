"use strict";

const collator = new Intl.Collator("en", { numeric: true });

// Cells without a number go last in either direction.
function sortBy(heading) {
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of heading.parentNode.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");

  const byText = (a, b) => sign * collator.compare(a.textContent, b.textContent);
  const byNumber = ({ dataset: a }, { dataset: b }) =>
    !a.value - !b.value || sign * (a.value - b.value);
  const compare = heading.classList.contains("number") ? byNumber : byText;
  const body = heading.closest("table").tBodies[0];
  const column = heading.cellIndex;
  const rows = [...body.rows].sort((a, b) => compare(a.cells[column], b.cells[column]));
  body.replaceChildren();
  for (const row of rows) body.append(row);
}

function filterBy(input) {
  const words = input.value.toLowerCase().split(/\s+/);
  for (const item of document.querySelectorAll(input.dataset.items)) {
    const parts = [...(item.cells ?? [item.querySelector("summary")])];
    const text = parts.map((part) => part.textContent).join(" ").toLowerCase();
    item.hidden = !words.every((word) => text.includes(word));
  }
}

function reveal(hash) {
  const target = document.getElementById(hash.slice(1));
  if (target instanceof HTMLDetailsElement) {
    target.hidden = false;
    target.open = true;
  }
}

document.addEventListener("click", ({ target }) => {
  const heading = target.closest("th");
  if (heading) sortBy(heading);
  const link = target.closest("a");
  if (link) reveal(link.hash);
});
document.addEventListener("input", ({ target }) => filterBy(target));
reveal(location.hash);
