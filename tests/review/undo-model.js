// Plays moves on a page, beside a list of the states that it has had and a place in that list.

async ([url, moves]) => {
  const [{ Draft }, { retype }] = await Promise.all(["draft", "editing"].map((name) => import(`./static/${name}.js`)));
  const load = async () => new Draft(url, await (await fetch(url)).json());
  const texts = (draft) => JSON.stringify(draft.sections.map(({ lines }) => lines.map((line) => line.text)));
  const draft = await load();
  let [states, at] = [[texts(draft)], 0];
  for (const [turn, [move, x, y]] of moves.entries()) {
    const line = draft.lines[Math.floor(x * draft.lines.length)];
    const index = Math.floor(y * line.words.length);
    if (move === "undo" || move === "redo") {
      await draft[move]();
      at = Math.min(Math.max(at + (move === "undo" ? -1 : 1), 0), states.length - 1);
    } else {
      const box = { left: 100, top: 420 + 9 * turn, right: 400, bottom: 426 + 9 * turn };
      const arrangement = move === "read" ? { action: move, box } : { action: move, line: line.id, word: index };
      const typed = retype(line.words.map((word) => word.entry), index, index + 1, [`w${turn}`, "x"].slice(0, 1 + (turn % 2)), draft.frame);
      if (move === "type") draft.change(line, typed, index);
      else if (await draft.request({ arrangement }).catch((error) => error.status === 400 || Promise.reject(error))) continue;
      states = [...states.slice(0, ++at), texts(draft)];
    }
    if (texts(draft) !== states[at]) return `move ${turn}, ${move}: ${texts(draft)} for ${states[at]}`;
  }
  await draft.flush();
  return texts(await load()) === states[at] ? "as the model" : "stored otherwise";
};
