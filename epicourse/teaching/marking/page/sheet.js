// Showing one answer at a time, and the keys that mark it.

const ITEM_KEYS = "1234567890";
const COMMENT_KEYS = "qwertyuiop";
const [LARGEST_TYPE, SMALLEST_TYPE] = [17, 11];
const $ = (id) => document.getElementById(id);

let place = 0;
const undoable = []; // [place, the entry before a change]
const answer = () => sheet.answers[place];
const question = () => sheet.questions[answer().question];
const number = (value) => String(Math.round(value * 100) / 100);
const isMarked = (each) => workOn(each).mark !== null;

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function keyLabel(key) {
  return key ? element("kbd", {}, key) : "";
}

function tell(message) {
  $("message").textContent = message;
}

// Showing

function go(to) {
  place = Math.max(0, Math.min(sheet.answers.length - 1, to));
  storage.set(`place/${SHEET}`, keyOf(answer().id));
  document.activeElement.blur();
  tell("");
  const layout = document.querySelector("main").classList;
  layout.toggle("code", !question().isWritten);
  layout.toggle("long-scheme", question().points.length > 5);
  $("tests").textContent = answer().tests;
  $("task").innerHTML = question().html.task;
  $("model").innerHTML = question().html.model;
  $("prose").innerHTML = question().html.prose;
  $("answer").innerHTML = answer().html.answer;
  $("for-marker").innerHTML = answer().html.forMarker;
  $("model-box").open = storage.get(`model/${answer().question}`) ?? !answer().html.forMarker;
  $("notes").replaceChildren(...notes().map((note) => element("p", {}, note)));
  $("beside").replaceChildren(...answer().beside.map(output));
  $("out-of").textContent = `of ${number(question().outOf)}`;
  const all = answer().automatic === null ? "All " : `Agree with ${number(answer().automatic)} `;
  $("all").replaceChildren(all, keyLabel("a"));
  $("questions").value = answer().question;
  const ofQuestion = sheet.answers.filter((each) => each.question === answer().question);
  const count = `${ofQuestion.indexOf(answer()) + 1} of ${ofQuestion.length}`;
  $("position").textContent = `${count} (${keyOf(answer().id)})`;
  if (question().isWritten) $("position").append(`, ${answer().text.split(/\s+/).length} words`);
  showWork();
  fit();
  for (const section of document.querySelectorAll("section")) section.scrollTop = 0;
}

function notes() {
  const found = [...answer().notes];
  const work = workOn(answer());
  if (work.id !== answer().id && answer().mark !== null && answer().mark !== work.mark) {
    found.push(`Your mark is shown. When this sheet was made, the gradebook had ${number(answer().mark)}.`);
  }
  for (const earlier of everyEntry()) {
    const isSameStudent = keyOf(earlier.id) === keyOf(answer().id);
    if (isSameStudent && versionOf(earlier.id) !== versionOf(answer().id)) {
      const given = `${earlier.mark ?? "no mark"} of ${earlier.outOf}`;
      found.push(`You gave ${given} to another version of this answer or its question. ${earlier.comment}`);
    }
  }
  return found;
}

function output(shown) {
  if (shown.picture) {
    const src = `data:image/png;base64,${sheet.pictures[shown.picture]}`;
    return element("img", { alt: "The figure", src });
  }
  const text = element("pre", {}, shown.text.trimEnd());
  const columns = shown.text.split("\n").reduce((most, line) => Math.max(most, line.length), 1);
  if (/\S {2,}\S/.test(shown.text) && columns <= 80) {
    text.className = "table"; // made small enough that its rows do not wrap
    text.style.setProperty("--columns", columns);
  }
  return text;
}

function showWork() {
  const work = workOn(answer());
  const ticks = ticksOf(question(), work);
  let count = 0;
  const points = question().points.map((point, p) => {
    const items = point.items.map((item, i) =>
      element(
        "label",
        {},
        keyLabel(ITEM_KEYS[count++]),
        element("input", { type: "checkbox", checked: Boolean(ticks?.[p][i]), onchange: () => tick(p, i) }),
        element("span", { innerHTML: item.html }),
        element("b", {}, number(item.points)),
      ),
    );
    const note = element("div", { className: "quiet", innerHTML: point.html.note });
    return element("div", { className: "point" }, ...items, note);
  });
  $("points").replaceChildren(...points);
  if (document.activeElement !== $("mark")) {
    $("mark").value = work.mark === null ? "" : number(work.mark);
    $("mark").ariaInvalid = "false";
  }
  if (document.activeElement !== $("comment")) $("comment").value = work.comment;
  showComments(work);
  showProgress();
}

function showComments(work) {
  const lines = linesOf(work.comment);
  const buttons = earlierComments().map((line, k) => {
    const properties = { title: line, ariaPressed: String(lines.includes(line)), onclick: () => reuse(line) };
    return element("button", properties, keyLabel(COMMENT_KEYS[k]), ` ${line}`);
  });
  $("comments").replaceChildren(...buttons);
}

function showProgress() {
  const marked = sheet.answers.filter(isMarked).length;
  const unsaved = allWork().filter((work) => !work.isSaved).length;
  Object.assign($("bar"), { max: sheet.answers.length, value: marked });
  $("progress").textContent = `${marked} of ${sheet.answers.length} marked`;
  $("save").textContent = unsaved ? `Save marks (${unsaved} new)` : "Save marks";
  $("warning").hidden = !storage.isRefused;
}

/** Make each column's type as large as will fit. Only a very long answer has to be scrolled. */
function fit() {
  for (const section of document.querySelectorAll("section")) {
    for (let size = LARGEST_TYPE; size >= SMALLEST_TYPE; size -= 0.5) {
      section.style.fontSize = `${size}px`;
      if (section.scrollHeight <= section.clientHeight) break;
    }
  }
}

function enlarge(pictures) {
  if (!pictures.length) return;
  $("enlarged").replaceChildren(...pictures.map((picture) => picture.cloneNode()));
  $("enlarged").showModal();
}

// Marking

function edit(changes) {
  const isTyping = document.activeElement.matches("#mark, #comment");
  if (!isTyping || undoable.at(-1)?.[0] !== place) {
    undoable.push([place, storage.get(entryName(answer().id))]);
  }
  change(answer(), changes);
  tell("");
  showWork();
}

function undo() {
  if (!undoable.length) return tell("There is nothing to undo.");
  const [where, entry] = undoable.pop();
  storage.set(entryName(sheet.answers[where].id), entry && { ...entry, isSaved: false });
  go(where);
}

function setTicks(ticks) {
  edit({ ticks, mark: markFor(question(), ticks), missed: missedText(question(), ticks) });
}

function tick(point, item) {
  const ticks = structuredClone(ticksOf(question(), workOn(answer())) ?? everyTick(question(), false));
  ticks[point][item] = !ticks[point][item];
  setTicks(ticks);
}

function giveAll() {
  if (question().points.length) setTicks(everyTick(question(), true));
  else edit({ mark: answer().automatic ?? question().outOf, missed: "" });
}

function giveNone() {
  if (question().points.length) setTicks(everyTick(question(), false));
  else edit({ mark: 0 });
}

function typeMark() {
  const mark = readMark($("mark").value, question().outOf);
  const nothingMissed = mark === question().outOf ? { ticks: null, missed: "" } : {};
  edit({ mark: mark ?? null, ...nothingMissed });
  $("mark").ariaInvalid = String(mark === undefined);
  if (mark === undefined) tell(`A mark is a number from 0 to ${number(question().outOf)}.`);
}

function linesOf(comment) {
  return comment.split("\n").map((line) => line.trim()).filter(Boolean);
}

/** The lines of this question's comments. Each keeps its key for as long as it is in use. */
function earlierComments() {
  const isTyping = document.activeElement === $("comment");
  const others = sheet.answers.filter((a) => a.question === answer().question && !(isTyping && a === answer()));
  const inUse = new Set(others.flatMap((each) => linesOf(workOn(each).comment)));
  const name = `comments/${SHEET}/${answer().question}`;
  const known = storage.get(name) ?? [];
  const lines = [...new Set([...known, ...inUse])].filter((line) => inUse.has(line));
  if (!isTyping && String(lines) !== String(known)) storage.set(name, lines);
  return lines;
}

function reuse(line) {
  if (line === undefined) return;
  const lines = workOn(answer()).comment.split("\n");
  const others = lines.filter((each) => each.trim() !== line);
  edit({ comment: (others.length < lines.length ? others : [...lines, line]).join("\n").trim() });
}

function next() {
  if (!isMarked(answer())) {
    return tell(`Give a mark from 0 to ${number(question().outOf)} first, or pass over it with →.`);
  }
  const after = [...sheet.answers.slice(place), ...sheet.answers.slice(0, place)];
  const waiting = after.find((each) => !isMarked(each));
  go(waiting ? sheet.answers.indexOf(waiting) : place + 1);
  if (!waiting) tell("Every answer has a mark. Save, and send the file to the lecturer.");
}

function save() {
  tell(`Saved as ${saveTable()}, among your downloads.`);
  showProgress();
}

// Keys and buttons

function pressDigit(digit) {
  const items = question().points.flatMap((point, p) => point.items.map((_, i) => [p, i]));
  if (!items.length) {
    $("mark").focus();
    $("mark").value = digit;
    typeMark();
  } else if (ITEM_KEYS.indexOf(digit) < items.length) {
    tick(...items[ITEM_KEYS.indexOf(digit)]);
  }
}

const ACTIONS = {
  a: giveAll,
  n: giveNone,
  m: () => { $("mark").focus(); $("mark").select(); },
  c: () => $("comment").focus(),
  h: () => $("model-box").firstChild.click(),
  f: () => enlarge([...document.querySelectorAll("main img")]),
  z: undo,
  s: save,
  enter: next,
  arrowleft: () => go(place - 1),
  arrowright: () => go(place + 1),
};

function actionFor(event) {
  const key = event.key.toLowerCase();
  const focused = document.activeElement;
  if (event.ctrlKey || event.metaKey) return key === "s" ? save : null;
  if (event.altKey || event.isComposing) return null;
  if ($("enlarged").open) return key === "f" ? () => $("enlarged").close() : null;
  if (key === "escape" || (key === "enter" && focused === $("marker"))) return () => focused.blur();
  if (focused.matches("#comment, #marker")) return key === "enter" && !event.shiftKey ? next : null;
  if (focused.matches("button, summary, select") && key === "enter") return null;
  const digit = /^\d$/.test(key) ? key : event.code.match(/^Digit(\d)$/)?.[1];
  if (focused === $("mark") && !/^([a-z]|enter)$/.test(key)) return null;
  if (digit) return () => pressDigit(digit);
  const action = COMMENT_KEYS.includes(key) ? () => reuse(earlierComments()[COMMENT_KEYS.indexOf(key)]) : ACTIONS[key];
  if (!action || key === "enter") return action;
  return () => { focused.blur(); action(); };
}

document.addEventListener("keydown", (event) => {
  const action = actionFor(event);
  if (!action) return;
  event.preventDefault();
  if (!event.repeat || event.key.startsWith("Arrow")) action();
});

document.addEventListener("click", (event) => {
  if (event.target.matches("main img")) enlarge([event.target]);
  // After the mouse, Enter goes on to the next answer, and does not press the same button again.
  if (event.detail) event.target.closest("button, summary")?.blur();
});

$("mark").oninput = typeMark;
$("comment").oninput = () => edit({ comment: $("comment").value });
$("marker").oninput = () => storage.set("marker", $("marker").value.trim());
$("model-box").firstChild.onclick = () => storage.set(`model/${answer().question}`, !$("model-box").open);
$("model-box").ontoggle = fit;
$("all").onclick = giveAll;
$("none").onclick = giveNone;
$("previous").onclick = ACTIONS.arrowleft;
$("forward").onclick = ACTIONS.arrowright;
$("next").onclick = next;
$("undo").onclick = undo;
$("save").onclick = save;
$("open").onclick = () => $("file").click();
$("enlarged").onclick = () => $("enlarged").close();

$("file").onchange = async () => {
  const said = openTable(await $("file").files[0].text());
  $("file").value = "";
  go(sheet.answers.findIndex((each) => !isMarked(each)));
  tell(said);
};

$("questions").onchange = () => {
  const theirs = sheet.answers.filter((each) => each.question === $("questions").value);
  go(sheet.answers.indexOf(theirs.find((each) => !isMarked(each)) ?? theirs[0]));
};

window.addEventListener("storage", showWork); // another tab is at work
window.addEventListener("resize", fit);
document.addEventListener("load", fit, true); // a picture's size is now known
window.addEventListener("beforeunload", (event) => {
  // A private window keeps work only until it closes, and a page cannot tell that it is in one.
  if (allWork().some((work) => !work.isSaved)) event.preventDefault();
});

for (const name of new Set(sheet.answers.map((each) => each.question))) {
  const { title, isWritten } = sheet.questions[name];
  $("questions").append(element("option", { value: name }, isWritten ? title : `Worth a look: ${title}`));
}
$("marker").value = storage.get("marker") ?? "";
const lastSeen = sheet.answers.findIndex((each) => keyOf(each.id) === storage.get(`place/${SHEET}`));
go(lastSeen >= 0 ? lastSeen : sheet.answers.findIndex((each) => !isMarked(each)));
