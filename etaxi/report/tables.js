"use strict";
// Long tables: their rows are made as they are asked for. Names only ever enter the page as text.

const ROWS_AT_A_TIME = 1000;

function element(tag, properties) {
  return Object.assign(document.createElement(tag), properties);
}

function completeTable(section, rows) {
  const body = section.querySelector("tbody");
  const count = element("span");
  const more = element("button", { textContent: "Show more" });
  const search = element("input", { type: "search", placeholder: "Find", ariaLabel: "Find" });
  let found = rows;

  function show(upTo) {
    for (const cells of found.slice(body.rows.length, upTo)) {
      const row = body.appendChild(element("tr"));
      row.append(...cells.map((text) => element("td", { textContent: text })));
    }
    count.textContent = `${body.rows.length} of ${found.length} rows`;
    more.hidden = body.rows.length === found.length;
  }

  more.onclick = () => show(body.rows.length + ROWS_AT_A_TIME);
  search.oninput = () => {
    const wanted = search.value.toLowerCase();
    found = rows.filter((cells) => cells.some((text) => text.toLowerCase().includes(wanted)));
    body.replaceChildren();
    show(ROWS_AT_A_TIME);
  };
  section.querySelector(".rest").replaceChildren(search, " ", count, " ", more);
  show(body.rows.length || ROWS_AT_A_TIME);
}

function startTables(tables) {
  for (const rest of document.querySelectorAll(".rest")) {
    const section = rest.closest("section");
    const fold = section.closest("details");
    const complete = () => completeTable(section, tables[section.dataset.table].rows);
    if (fold && !fold.open) fold.addEventListener("toggle", complete, { once: true });
    else complete();
  }
}
