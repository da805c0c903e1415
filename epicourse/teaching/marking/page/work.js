"use strict";
// The marker's work, kept in the browser as it is done. Each answer has an entry of its own, so
// two tabs cannot overwrite each other's, and a sheet that is made again finds what was done.

const sheet = JSON.parse(document.getElementById("data").textContent);
const SHEET = `${sheet.course}/${sheet.name}`;
const PREFIX = "epicourse-marking/";

const storage = {
  unstored: new Map(), // what the browser has refused to keep
  isRefused: false,

  get(name) {
    if (this.unstored.has(name)) return this.unstored.get(name);
    try {
      return JSON.parse(localStorage.getItem(PREFIX + name));
    } catch {
      return null;
    }
  },

  set(name, value) {
    try {
      localStorage.setItem(PREFIX + name, JSON.stringify(value));
      this.unstored.delete(name);
    } catch {
      this.unstored.set(name, value);
      this.isRefused = true;
    }
  },

  names() {
    let stored = [];
    try {
      stored = Object.keys(localStorage).filter((name) => name.startsWith(PREFIX));
    } catch {
      this.isRefused = true;
    }
    return new Set([...stored.map((name) => name.slice(PREFIX.length)), ...this.unstored.keys()]);
  },
};

// An id has three parts: whose answer to what, which version of it, and how it stood marked.
const keyOf = (id) => id.split("-")[0];
const versionOf = (id) => id.split("-")[1];
const entryName = (id) => `answer/${keyOf(id)}/${versionOf(id)}`;

/** What this browser holds on an answer, or else what the gradebook had. */
function workOn(answer) {
  return storage.get(entryName(answer.id)) ?? fromTable(answer, answer);
}

/** Work as a table has it: a mark, and a comment that ends with what was missed. */
function fromTable(answer, { id, mark, comment }) {
  const question = sheet.questions[answer.question];
  const [own, missed] = splitComment(comment);
  const ticks = ticksBehind(question, mark, missed);
  return { id, mark, comment: own, missed, ticks, isSaved: true };
}

function keep(answer, work) {
  const outOf = sheet.questions[answer.question].outOf;
  storage.set(entryName(answer.id), { ...work, sheet: SHEET, question: answer.question, outOf });
}

function change(answer, changes) {
  keep(answer, { ...workOn(answer), ...changes, id: answer.id, isSaved: false });
}

/** All that was done on this sheet, or on an earlier one of its name. */
function everyEntry() {
  const names = [...storage.names()].filter((name) => name.startsWith("answer/"));
  return names.map((name) => storage.get(name)).filter((work) => work?.sheet === SHEET);
}

/** Work on answers that have gone to another marker since the sheet was made again. */
function workElsewhere() {
  const here = new Set(sheet.answers.map((answer) => keyOf(answer.id)));
  return everyEntry().filter((work) => !here.has(keyOf(work.id)));
}

function allWork() {
  return [...sheet.answers.map(workOn), ...workElsewhere()];
}
