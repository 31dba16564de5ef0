// Notes where each canvas gets text, so that a test can ask what overlaps. It knows nothing of the page's own code.
(() => {
  const written = new Map();
  const context = CanvasRenderingContext2D.prototype;
  const { fillText, clearRect } = context;
  const width = Object.getOwnPropertyDescriptor(HTMLCanvasElement.prototype, "width");
  Object.defineProperty(HTMLCanvasElement.prototype, "width", {
    ...width,
    set(value) {
      written.delete(this);
      width.set.call(this, value);
    },
  });
  context.clearRect = function (...box) {
    written.delete(this.canvas);
    clearRect.apply(this, box);
  };
  context.fillText = function (text, x, y) {
    const m = this.measureText(text);
    const from = this.getTransform().transformPoint({ x: x - m.actualBoundingBoxLeft, y: y - m.actualBoundingBoxAscent });
    const to = this.getTransform().transformPoint({ x: x + m.actualBoundingBoxRight, y: y + m.actualBoundingBoxDescent });
    const box = { text, left: Math.min(from.x, to.x), right: Math.max(from.x, to.x), top: Math.min(from.y, to.y), bottom: Math.max(from.y, to.y) };
    if (String(text).trim()) written.set(this.canvas, [...(written.get(this.canvas) ?? []), box]);
    fillText.call(this, text, x, y);
  };

  const frame = () => new Promise(requestAnimationFrame);
  const map = () => document.querySelector(".surface canvas");

  function canvasFaults(canvas) {
    const boxes = written.get(canvas) ?? [];
    return boxes.flatMap((a, i) => [
      ...(a.left < -1 || a.top < -1 || a.right > canvas.width + 1 || a.bottom > canvas.height + 1 ? [`"${a.text}" is cut off`] : []),
      ...boxes.slice(0, i).filter((b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom).map((b) => `"${a.text}" covers "${b.text}"`),
    ]);
  }

  // mapTexts is what the map says now.
  window.mapTexts = () => frame().then(() => (written.get(map()) ?? []).map(({ text }) => text));

  // layoutFaults checks the page as it is, and the map at each zoom. It also counts the texts that it has seen.
  window.layoutFaults = async () => {
    await frame().then(frame).then(frame);
    const faults = [...document.querySelectorAll("canvas")].flatMap(canvasFaults);
    let texts = [...written.values()].flat().length;
    for (const box of document.querySelectorAll("html, .card, .table, .panel")) {
      if (box.scrollWidth > box.clientWidth + 1) faults.push(`${box.className || "the page"} is ${box.scrollWidth} wide in ${box.clientWidth}: ${box.innerText.slice(0, 30)}`);
    }
    const [larger, smaller, fit] = document.querySelectorAll(".zoom button");
    for (const step of larger ? [smaller, smaller, ...Array(10).fill(larger), fit] : []) {
      step.click();
      await frame();
      faults.push(...canvasFaults(map()));
      texts += written.get(map())?.length ?? 0;
    }
    return { faults: [...new Set(faults)], texts };
  };
})();
