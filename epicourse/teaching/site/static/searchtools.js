// Takes the place of Sphinx's script of this name. searchindex.js, from search.py, calls searchIn.
const MATHJAX = "_static/tex-svg-full.js";
const WORDS_BEFORE = 12;
const WORDS_SHOWN = 40;

function searchIn(sections) {
  const query = new URLSearchParams(location.search).get("q") ?? "";
  document.querySelectorAll("input[name=q]").forEach((box) => (box.value = query));
  const all = wordsOf(query);
  const telling = all.filter((word) => !stopwords.has(word));
  const terms = telling.length ? telling : all;
  const results = sections
    .map((section) => judge(section, terms))
    .filter((result) => result !== null)
    .sort((a, b) => b.score - a.score);

  const place = document.getElementById("search-results");
  add(place, "h1", "Search");
  add(place, "p", summary(query, terms, results.length));
  const list = add(place, "ul");
  list.className = "search";
  results.forEach((result) => show(add(list, "li"), result, terms));
  if (list.querySelector(".math")) add(document.head, "script").src = MATHJAX;
}

function summary(query, terms, count) {
  if (!terms.length) return "Type a word in the search box.";
  if (!count) return `No section has “${query}”. Check the spelling, or try fewer words.`;
  return `${count} ${count === 1 ? "section has" : "sections have"} “${query}”.`;
}

// Lower case, with no accents. R_0 and R₀ are R0, and simulate_sir is two words.
function wordsOf(text) {
  const plain = text.normalize("NFKD").replace(/\p{Mark}/gu, "").toLowerCase();
  return plain.replace(/_\{?(?=\d)/g, "").match(/[\p{Letter}\p{Number}]+/gu) ?? [];
}

const stems = new Map();
function stem(word) {
  if (!stems.has(word)) stems.set(word, new Stemmer().stemWord(word));
  return stems.get(word);
}

function matches(word, term) {
  return stem(word) === stem(term) || (term.length > 3 && word.startsWith(term));
}

// The terms that these pieces hold.
function held(pieces, terms) {
  const words = pieces.flatMap(([, content]) => wordsOf(content));
  return terms.filter((term) => words.some((word) => matches(word, term)));
}

function holdsPhrase(pieces, terms) {
  const all = pieces.flatMap(([, content]) => wordsOf(content));
  const words = all.filter((word) => !stopwords.has(word));
  return words.some((_, start) => terms.every((term, k) => matches(words[start + k] ?? "", term)));
}

// A section that holds every term, with its score and its best passage; or else null.
function judge(section, terms) {
  const inHeading = held(section.headings.at(-1), terms);
  const found = new Set(inHeading);
  let score = (40 * inHeading.length) / terms.length;
  let best = { passage: section.passages[0], worth: 0 };
  for (const passage of section.passages) {
    const here = held(passage.pieces, terms);
    here.forEach((term) => found.add(term));
    const isProse = passage.pieces.some(([kind]) => kind === "text");
    const weight = isProse && !passage.fold ? 1 : 0.3;
    let worth = weight * (here.length / terms.length) ** 2;
    if (here.length > 1 && holdsPhrase(passage.pieces, terms)) worth *= 5;
    score += worth;
    if (worth > best.worth) best = { passage, worth };
  }
  if (!terms.length || !terms.every((term) => found.has(term))) return null;
  return { section, score: score + 5 * best.worth, passage: best.passage };
}

function show(item, { section, passage }, terms) {
  const link = add(item, "a");
  link.href = section.address;
  write(link, section.headings.at(-1), []);
  const path = add(item, "div");
  path.className = "path";
  section.headings.slice(0, -1).forEach((heading, k) => {
    write(path, k ? [["text", " › "], ...heading] : heading, []);
  });
  if (passage) {
    const excerpt = add(item, "p", passage.fold ? `${passage.fold}: ` : "");
    write(excerpt, around(passage.pieces, terms), terms);
  }
}

// The part of a passage that is near its first match. A formula is never cut.
function around(pieces, terms) {
  const words = pieces.flatMap(([kind, content]) =>
    kind === "text" ? content.split(/(?<=\s)/).map((word) => [kind, word]) : [[kind, content]],
  );
  const first = words.findIndex((word) => held([word], terms).length);
  const start = Math.max(0, Math.min(first - WORDS_BEFORE, words.length - WORDS_SHOWN));
  const shown = words.slice(start, start + WORDS_SHOWN);
  if (start > 0) shown.unshift(["text", "… "]);
  if (start + WORDS_SHOWN < words.length) shown.push(["text", " …"]);
  return shown;
}

function write(parent, pieces, terms) {
  for (const [kind, content] of pieces) {
    const holder = held([[kind, content]], terms).length ? add(parent, "mark") : parent;
    if (kind === "tex") add(holder, "span", `\\(${content}\\)`).className = "math";
    else if (kind === "code") add(holder, "code", content);
    else {
      holder.append(content.trimEnd());
      parent.append(content.slice(content.trimEnd().length));
    }
  }
}

function add(parent, tag, text = "") {
  const element = parent.appendChild(document.createElement(tag));
  element.textContent = text;
  return element;
}
