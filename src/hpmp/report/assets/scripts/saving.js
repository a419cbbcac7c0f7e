"use strict";
// Saving the stations shown. In every format, text stays text.

function savedTable() {
  const byId = (stations) => new Map(stations.map((station) => [station.station_id, station]));
  const existing = byId(stationsOf(data.existing.stations));
  const stations = [...new Map([...existing, ...byId(view.stations)]).values()] // a phase holds both
    .map((station) => ({ ...station, existing: existing.has(station.station_id) }))
    .sort((a, b) => (a.rank ?? 0) - (b.rank ?? 0) || (a.station_id < b.station_id ? -1 : 1));
  const rows = stations.map((station) => ({ ...station, ...data.basis }));
  const columns = [...new Set(["station_id", "lat", "lon", ...rows.flatMap(Object.keys)])];
  return [columns, ...rows.map((row) => columns.map((column) => row[column] ?? null))];
}

// As the study's own CSV files: an apostrophe keeps what starts like a formula from being run.
function asCsv(table) {
  const cell = (value) => {
    if (typeof value !== "string") return value ?? "";
    const isFormula = /^[=+\-@\t\r]/.test(value) && !/^-\d+(\.\d+)?$/.test(value);
    return `"${isFormula ? "'" : ""}${value.replaceAll('"', '""')}"`;
  };
  return `\ufeff${table.map((row) => row.map(cell).join(",")).join("\r\n")}\r\n`;
}

function asGeoJson([columns, ...rows]) {
  const features = rows.map((row) => {
    const properties = Object.fromEntries(columns.map((column, at) => [column, row[at]]));
    return { type: "Feature", properties, geometry: { type: "Point", coordinates: [properties.lon, properties.lat] } };
  });
  return JSON.stringify({ type: "FeatureCollection", features });
}

// The least that Office Open XML asks for. A cell of type inlineStr is never a formula.
function asWorkbook(table) {
  const escaped = (text) =>
    text.replace(/_(?=x[0-9a-f]{4}_)|[\0-\b\v-\x1f\ufffe\uffff]/gi, (c) => `_x${c.charCodeAt().toString(16).padStart(4, "0")}_`)
      .replace(/[<>&]/g, (c) => `&#${c.charCodeAt()};`);
  const cell = (value, column, row) => {
    const at = `r="${String.fromCharCode(65 + column)}${row + 1}"`;
    if (typeof value === "string") return `<c ${at} t="inlineStr"><is><t xml:space="preserve">${escaped(value)}</t></is></c>`;
    return value === null ? "" : `<c ${at} t="${typeof value === "boolean" ? "b" : "n"}"><v>${+value}</v></c>`;
  };
  const rows = table.map((row, at) => `<row r="${at + 1}">${row.map((value, column) => cell(value, column, at)).join("")}</row>`);
  const schemas = "http://schemas.openxmlformats.org";
  const [main, office] = [`${schemas}/spreadsheetml/2006/main`, `${schemas}/officeDocument/2006/relationships`];
  const link = (kind, target) =>
    `<Relationships xmlns="${schemas}/package/2006/relationships"><Relationship Id="r" Type="${office}/${kind}" Target="${target}"/></Relationships>`;
  const type = (part, kind) =>
    `<Override PartName="/xl/${part}.xml" ContentType="application/vnd.openxmlformats-officedocument.spreadsheetml.${kind}+xml"/>`;
  return zipped({
    "[Content_Types].xml": `<Types xmlns="${schemas}/package/2006/content-types"><Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>${type("workbook", "sheet.main")}${type("worksheets/sheet1", "worksheet")}</Types>`,
    "_rels/.rels": link("officeDocument", "xl/workbook.xml"),
    "xl/workbook.xml": `<workbook xmlns="${main}" xmlns:r="${office}"><sheets><sheet name="${say("Stations")}" sheetId="1" r:id="r"/></sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": link("worksheet", "worksheets/sheet1.xml"),
    "xl/worksheets/sheet1.xml": `<worksheet xmlns="${main}"><cols><col min="1" max="${table[0].length}" width="17" customWidth="1"/></cols><sheetData>${rows.join("")}</sheetData></worksheet>`,
  });
}

function crc32(bytes) {
  let crc = ~0;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  }
  return ~crc >>> 0;
}

// A zip file with nothing compressed, dated 1980-01-01.
function zipped(texts) {
  const words = (...values) => new Uint8Array(values.flatMap((value) => [value & 255, (value >>> 8) & 255]));
  const long = (value) => [value & 0xffff, value >>> 16];
  const [files, directory] = [[], []];
  let offset = 0;
  for (const [name, text] of Object.entries(texts)) {
    const bytes = new TextEncoder().encode(text);
    const about = [20, 0, 0, 0, 33, ...long(crc32(bytes)), ...long(bytes.length), ...long(bytes.length), name.length, 0];
    files.push(words(0x4b50, 0x0403, ...about), name, bytes);
    directory.push(words(0x4b50, 0x0201, 20, ...about, 0, 0, 0, 0, 0, ...long(offset)), name);
    offset += 30 + name.length + bytes.length;
  }
  const [count, size] = [directory.length / 2, new Blob(directory).size];
  return new Blob([...files, ...directory, words(0x4b50, 0x0605, 0, 0, count, count, ...long(size), ...long(offset), 0)]);
}

function addSaving() {
  const writers = { csv: asCsv, geojson: asGeoJson, xlsx: asWorkbook };
  for (const button of document.querySelectorAll("#saving button")) {
    button.onclick = () => {
      const { format } = button.dataset;
      const href = URL.createObjectURL(new Blob([writers[format](savedTable())], { type: "application/octet-stream" }));
      element("a", { href, download: `${view.name}.${format}` }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60_000);
    };
  }
}
