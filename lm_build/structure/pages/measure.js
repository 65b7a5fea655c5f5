// Runs in the browser once a page is set. Gives the box of each visible word, in reading order, and its paragraph.
async () => {
  await document.fonts.ready;
  const sheet = document.getElementById("sheet").getBoundingClientRect();
  const numbers = new Map();
  const numberOf = (element) => {
    if (!element) return null;
    if (!numbers.has(element)) numbers.set(element, numbers.size);
    return numbers.get(element);
  };
  const edges = (box) => [box.left - sheet.left, box.top - sheet.top, box.right - sheet.left, box.bottom - sheet.top];

  function* wordsOf(element) {
    const walker = document.createTreeWalker(element, NodeFilter.SHOW_TEXT);
    const range = document.createRange();
    for (let node = walker.nextNode(); node; node = walker.nextNode()) {
      const em = parseFloat(getComputedStyle(node.parentElement).fontSize);
      for (const word of node.data.matchAll(/\S+/g)) {
        range.setStart(node, word.index);
        range.setEnd(node, word.index + word[0].length);
        // A font's own box can be far taller than its letters, so only its middle is used.
        for (const { left, right, top, bottom } of range.getClientRects()) {
          const middle = (top + bottom) / 2;
          if (right > left) yield { left, right, top: middle - 0.55 * em, bottom: middle + 0.55 * em };
        }
      }
    }
  }

  const found = [...document.querySelectorAll("[data-kind]")].map((element) => [element, [...wordsOf(element)]]);
  const limits = new Map();
  for (const clip of document.querySelectorAll("[data-clip]")) {
    const { left, right, top, bottom } = clip.getBoundingClientRect();
    const inside = found.flatMap(([element, words]) => (clip.contains(element) ? words : []));
    const cut = inside.filter((word) => word.bottom > bottom && word.left > left - 1 && word.right < right + 1);
    const end = Math.min(bottom, ...cut.map((word) => word.top - 2));
    clip.style.clipPath = `inset(0 0 ${bottom - end}px 0)`;
    limits.set(clip, { left, right, top, bottom: end });
  }
  const shows = (element, box) => {
    const x = (box.left + box.right) / 2;
    const y = (box.top + box.bottom) / 2;
    const holds = (limit) => x > limit.left && x < limit.right && y > limit.top && y < limit.bottom;
    return holds(sheet) && [...limits].every(([clip, limit]) => !clip.contains(element) || holds(limit));
  };

  const paragraphs = found.map(([element, words]) => {
    const cell = element.closest("[data-cell]");
    return {
      kind: element.dataset.kind,
      opens: element.dataset.opens,
      flow: numberOf(element.closest("[data-flow]")),
      picture: numberOf(element.closest("[data-picture]")),
      table: numberOf(element.closest("table")),
      cell: cell && JSON.parse(cell.dataset.cell),
      pitch: parseFloat(getComputedStyle(element).lineHeight),
      words: words.filter((word) => shows(element, word)).map(edges),
    };
  });
  const texts = found.map(([element]) => element);
  const pictures = [...document.querySelectorAll("[data-picture]")]
    .filter((element) => shows(element, element.getBoundingClientRect()))
    .map((element) => ({
      number: numberOf(element),
      box: edges(element.getBoundingClientRect()),
      after: texts.filter((text) => text.compareDocumentPosition(element) & Node.DOCUMENT_POSITION_FOLLOWING).length,
    }));
  return { width: sheet.width, height: sheet.height, paragraphs, pictures };
}
