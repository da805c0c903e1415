// From ticks to a mark and to the words that the student reads, and back.
// Ticks are a list, for each point of the scheme, of whether each of its items was earned.

const MISSED = "What was missed:";

function everyTick(question, isTicked) {
  return question.points.map((point) => point.items.map(() => isTicked));
}

function markFor(question, ticks) {
  const items = question.points.flatMap((point) => point.items);
  const earned = ticks.flat();
  const total = items.reduce((sum, item, k) => sum + (earned[k] ? item.points : 0), 0);
  return Math.round(total * 100) / 100;
}

function missedLine(point, ticked) {
  if (ticked.every(Boolean)) return "";
  const hasPart = ticked.some(Boolean);
  const words = point.items.map((item, k) =>
    hasPart && !ticked[k] ? `${item.joint}**${item.words}**` : item.joint + item.words,
  );
  return `- ${words.join("")}.${hasPart ? " (You had all but the part in bold.)" : ""}`;
}

function missedText(question, ticks) {
  const lines = question.points.map((point, k) => missedLine(point, ticks[k])).filter(Boolean);
  return lines.length ? [MISSED, ...lines].join("\n") : "";
}

function wholeComment(work) {
  return [work.comment.trim(), work.missed].filter(Boolean).join("\n\n");
}

/** The marker's own words, and the list that ticks made. */
function splitComment(comment) {
  const [own, list, ...more] = comment.split(MISSED);
  const isOurs = list !== undefined && !more.length && /^(\n- .*)+$/.test(list);
  return isOurs ? [own.trim(), MISSED + list] : [comment, ""];
}

/** The ticks that would give this list of what was missed, or null if none would. */
function ticksBehind(question, mark, missed) {
  if (!question.points.length || (!missed && mark !== question.outOf)) return null;
  const lines = missed.split("\n");
  const ticks = question.points.map((point) => {
    const count = point.items.length;
    for (let bits = 0; bits < 2 ** count; bits++) {
      const ticked = point.items.map((_, k) => Boolean(bits & (1 << k)));
      if (lines.includes(missedLine(point, ticked))) return ticked;
    }
    return point.items.map(() => true);
  });
  return missedText(question, ticks) === missed ? ticks : null;
}

/** The work's ticks, unless the scheme has been rewritten since they were made. */
function ticksOf(question, work) {
  const shape = (ticks) => String(ticks.map((ticked) => ticked.length));
  const fits = work.ticks && shape(work.ticks) === shape(everyTick(question, true));
  return fits && missedText(question, work.ticks) === work.missed ? work.ticks : null;
}
