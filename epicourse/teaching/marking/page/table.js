// Saving the marks as the CSV that `epicourse marks` reads, and opening such a file again.

function csvCell(value) {
  const text = String(value ?? "");
  const guarded = /^\s*[-=+@]/.test(text) ? `'${text}` : text; // or a spreadsheet would run it
  return /[",\r\n]/.test(guarded) ? `"${guarded.replaceAll('"', '""')}"` : guarded;
}

function csvRow(work, question, outOf, text) {
  const row = {
    id: work.id,
    lesson: sheet.lesson,
    question,
    out_of: outOf,
    mark: work.mark === null ? "" : Math.round(work.mark * 100) / 100,
    comment: wholeComment(work),
    marker: storage.get("marker"),
    answer: text,
  };
  return sheet.columns.map((column) => csvCell(row[column])).join(",");
}

function saveTable() {
  const rows = [
    sheet.columns.join(","),
    ...sheet.answers.map((a) => csvRow(workOn(a), a.question, sheet.questions[a.question].outOf, a.text)),
    ...workElsewhere().map((work) => csvRow(work, work.question, work.outOf, "")),
  ];
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([`\ufeff${rows.join("\r\n")}\r\n`], { type: "text/csv" }));
  link.download = `${sheet.name}-marks.csv`;
  link.click();
  for (const work of allWork().filter((each) => !each.isSaved)) {
    storage.set(entryName(work.id), { ...work, isSaved: true });
  }
  return link.download;
}

function parseCsv(text) {
  const rows = [[]];
  for (const [, quoted, bare, end] of text.matchAll(/(?:"((?:[^"]|"")*)"|([^,\r\n]*))(,|\r?\n|$)/g)) {
    const cell = quoted === undefined ? bare : quoted.replaceAll('""', '"');
    rows.at(-1).push(cell.replace(/^'(?=\s*[-=+@])/, ""));
    if (end !== ",") rows.push([]);
  }
  const [headings, ...body] = rows;
  return body.map((row) => Object.fromEntries(headings.map((name, k) => [name, row[k] ?? ""])));
}

/** Take up the work in a saved file. What has been done here is never replaced. */
function openTable(text) {
  const rows = parseCsv(text.replace(/^\ufeff/, ""));
  if (!rows.some((row) => "id" in row && "mark" in row && "comment" in row)) {
    return "That is not a file that this page saved.";
  }
  const answers = new Map(sheet.answers.map((answer) => [entryName(answer.id), answer]));
  const counts = { taken: 0, differing: 0, unfit: 0 };
  for (const row of rows.filter((each) => each.mark || each.comment)) {
    const answer = answers.get(entryName(row.id));
    const mark = answer && readMark(row.mark, sheet.questions[answer.question].outOf);
    if (mark === undefined) {
      counts.unfit++;
      continue;
    }
    const mine = storage.get(entryName(row.id));
    if (!mine) {
      keep(answer, fromTable(answer, { id: row.id, mark, comment: row.comment }));
      counts.taken++;
    } else if (mine.mark !== mark || wholeComment(mine) !== row.comment) {
      counts.differing++;
    }
  }
  const said = [`Taken from the file: ${counts.taken}.`];
  if (counts.differing) said.push(`Left as you have them here: ${counts.differing}.`);
  if (counts.unfit) said.push(`Not for this sheet, so send that file in too: ${counts.unfit}.`);
  return said.join(" ");
}

/** A typed mark: null if it is blank, and undefined if it is no number in range. */
function readMark(typed, outOf) {
  const text = typed.trim().replace(",", ".");
  if (!text) return null;
  return /^(\d+\.?\d*|\.\d+)$/.test(text) && Number(text) <= outOf ? Number(text) : undefined;
}
