// Two editors play moves on one page, over a connection that loses requests and answers.
// The requests go out one at a time, in an order that the chances decide, so a run can be repeated.
// Gives what each sees at the end, and the words that they accepted.

async ([url, moves, chances]) => {
  const [{ Draft }, { replaced, retype }] = await Promise.all(["draft", "editing"].map((name) => import(`/static/${name}.js`)));
  const real = { fetch: window.fetch, setTimeout: window.setTimeout };
  const fetchNow = (...given) => real.fetch.apply(window, given);
  let drawn = 0;
  const chance = () => chances[drawn++ % chances.length];
  const textsOf = (draft) => draft.lines.map((line) => line.text).filter(Boolean);
  const wordsOf = (draft) => textsOf(draft).flatMap((text) => text.split(" "));
  const [accepted, faults] = [new Set(), []];

  async function join() {
    const keepsMine = async () => chance() < 0.5;
    const draft = new Draft(url, await (await fetchNow(url)).json(), keepsMine);
    const editor = { draft, unsent: new Set() };
    draft.addEventListener("state", () => {
      if (draft.state !== "saved") return;
      for (const word of editor.unsent) accepted.add(word);
      editor.unsent.clear();
    });
    return editor;
  }

  /** A word that its own author takes back before it is saved was never accepted. */
  async function ownChange({ draft, unsent }, work) {
    const onLine = () => {
      const after = wordsOf(draft);
      for (const word of before) if (!after.includes(word)) unsent.delete(word);
    };
    const before = wordsOf(draft);
    draft.addEventListener("line", onLine);
    await work();
    draft.removeEventListener("line", onLine);
  }

  async function play(editor, move, x, y, fresh) {
    const { draft } = editor;
    const line = draft.lines[Math.floor(x * draft.lines.length)];
    const { index, entry } = line.words[Math.floor(y * line.words.length)];
    const words = { type: [fresh], add: [entry.text, fresh].filter(Boolean), delete: [] }[move];
    if (words) {
      if (words.length) editor.unsent.add(fresh);
      const entries = retype(line.words.map((word) => word.entry), index, index + 1, words, draft.frame);
      await ownChange(editor, () => draft.change(line, entries, index));
    } else if (move === "undo" || move === "redo") await ownChange(editor, () => draft[move]());
    else if (move === "wait") await draft.flush();
    else if (move === "look") await draft.refresh(() => false).catch((error) => error.mayPass || Promise.reject(error));
    else if (move === "check") draft.check(!draft.isChecked);
    else if (move === "replace") await draft.replace([{ page: 1, old: [entry], new: replaced([entry], [fresh], [], draft.frame) }]).then((spared) => spared || accepted.add(fresh));
    else await draft.request({ arrangement: { action: move, line: line.id, word: index } });
  }

  const editors = [await join(), await join()];
  const requests = [];
  const settle = () => new Promise((resolve) => real.setTimeout.call(window, resolve));

  async function passRequest() {
    await settle();
    await requests.splice(Math.floor(chance() * requests.length), 1)[0]?.();
    await settle();
  }

  async function passRequestsUntil(isDone) {
    for (await settle(); !isDone(); ) await passRequest();
  }

  async function finish(work) {
    let isDone = false;
    work.catch((error) => [400, 409].includes(error.status) || faults.push(String(error.stack))).then(() => (isDone = true));
    await passRequestsUntil(() => isDone);
  }

  window.setTimeout = queueMicrotask.bind(window);
  window.fetch = (...given) =>
    new Promise((resolve, reject) =>
      requests.push(async () => {
        const luck = chance();
        const answer = luck > 0.05 && (await fetchNow(...given));
        const text = answer && (await answer.text());
        if (luck < 0.12) reject(new TypeError("the connection was cut"));
        else resolve({ ok: answer.ok, status: answer.status, text: async () => text });
      }),
    );
  try {
    for (const [turn, [who, move, x, y]] of moves.entries()) {
      await finish(play(editors[who], move, x, y, `ك${turn}`));
      while (chance() < 0.4) await passRequest();
    }
    await passRequestsUntil(() => !requests.length);
    window.fetch = real.fetch;
    for (const { draft } of editors) await draft.refresh(() => false);
  } finally {
    Object.assign(window, real);
  }
  faults.push(...editors.map(({ draft }) => (draft.state === "saved" ? "" : `${draft.state}: ${draft.problem}`)).filter(Boolean));
  return { screens: editors.map(({ draft }) => textsOf(draft)), accepted: [...accepted], faults };
};
