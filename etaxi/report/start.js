// Start the page. Its data can be megabytes of text, so that and this script are dropped once they have been read.

function start({ texts, tables: packed, ids, map }) {
  const unpack = (numbers) => numbers.map((number) => texts[number]);
  const tables = {};
  for (const [name, [header, ...rows]] of Object.entries(packed)) {
    tables[name] = { header: unpack(header), rows: rows.map(unpack) };
  }
  startTables(tables);
  if (!map) return;
  byId("live").hidden = false;
  new LiveMap({ ...map, ids: unpack(ids) }, tables);
}

start(JSON.parse(byId("data").textContent));
for (const script of [byId("data"), document.currentScript]) script.remove();
