"use strict";
// Writing an .xlsx file, with the least that Office Open XML asks for.

const SCHEMAS = "http://schemas.openxmlformats.org";
const SHEET_SCHEMA = `${SCHEMAS}/spreadsheetml/2006/main`;

const columnLetters = (at) => (at < 26 ? "" : columnLetters(Math.floor(at / 26) - 1)) + String.fromCharCode(65 + (at % 26));

// A cell of type inlineStr is never a formula.
function sheetXml({ table, width }) {
  const escaped = (text) =>
    text.replace(/_(?=x[0-9a-f]{4}_)|[\0-\b\v-\x1f\ufffe\uffff]/gi, (c) => `_x${c.charCodeAt().toString(16).padStart(4, "0")}_`)
      .replace(/[<>&]/g, (c) => `&#${c.charCodeAt()};`);
  const cell = (value, column, row) => {
    const at = `r="${columnLetters(column)}${row + 1}"`;
    if (typeof value === "string") return `<c ${at} t="inlineStr"><is><t xml:space="preserve">${escaped(value)}</t></is></c>`;
    return value === null ? "" : `<c ${at} t="${typeof value === "boolean" ? "b" : "n"}"><v>${+value}</v></c>`;
  };
  const rows = table.map((row, at) => `<row r="${at + 1}">${row.map((value, column) => cell(value, column, at)).join("")}</row>`);
  return `<worksheet xmlns="${SHEET_SCHEMA}"><cols><col min="1" max="${table[0].length}" width="${width}" customWidth="1"/></cols><sheetData>${rows.join("")}</sheetData></worksheet>`;
}

// Each sheet is its `name`, its `table` of rows and its columns' `width`.
function workbook(sheets) {
  const office = `${SCHEMAS}/officeDocument/2006/relationships`;
  const paths = sheets.map((_, at) => `worksheets/sheet${at + 1}.xml`);
  const links = (kind, targets) => {
    const each = targets.map((target, at) => `<Relationship Id="r${at}" Type="${office}/${kind}" Target="${target}"/>`);
    return `<Relationships xmlns="${SCHEMAS}/package/2006/relationships">${each.join("")}</Relationships>`;
  };
  const type = (path, kind) =>
    `<Override PartName="/xl/${path}" ContentType="application/vnd.openxmlformats-officedocument.spreadsheetml.${kind}+xml"/>`;
  const types = [type("workbook.xml", "sheet.main"), ...paths.map((path) => type(path, "worksheet"))];
  const names = sheets.map(({ name }, at) => `<sheet name="${name}" sheetId="${at + 1}" r:id="r${at}"/>`);
  return zipped({
    "[Content_Types].xml": `<Types xmlns="${SCHEMAS}/package/2006/content-types"><Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>${types.join("")}</Types>`,
    "_rels/.rels": links("officeDocument", ["xl/workbook.xml"]),
    "xl/workbook.xml": `<workbook xmlns="${SHEET_SCHEMA}" xmlns:r="${office}"><sheets>${names.join("")}</sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": links("worksheet", paths),
    ...Object.fromEntries(sheets.map((sheet, at) => [`xl/${paths[at]}`, sheetXml(sheet)])),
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
