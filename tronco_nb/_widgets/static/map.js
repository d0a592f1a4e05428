// The map of findings: its picture, and over it an unseen button for each gene and each line.

const PADDING = 14, ROOM_STEP = 20;
const HINT = "Click a gene or a line to have it explained.";

function shape(tag, attributes) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return element;
}

export default {
  render({ model, el }) {
    keepKeys(el);
    const image = make("img");
    const overlay = shape("svg", { role: "group", "aria-label": "Genes and lines of the map" });
    const frame = make("div", { class: "tn-map-frame" }, image, overlay);
    const note = make("p", { class: "tn-muted" });
    const words = make("p", { class: "tn-map-words", role: "status" });
    let parts = [], picked = null, timer;

    function pick(name) {
      const part = parts.find((each) => each.name === name);
      picked = part?.name;
      words.textContent = part?.words ?? HINT;
      words.classList.toggle("tn-muted", !part);
      for (const each of parts) {
        each.element.setAttribute("aria-pressed", each === part);
        const joined = part && (part.ends?.includes(each.number) || each.ends?.includes(part.number));
        each.element.classList.toggle("tn-joined-to", Boolean(joined));
      }
    }

    function target(part, tag, attributes) {
      const element = shape(tag, { ...attributes, role: "button", tabindex: 0, "aria-label": part.name });
      const toggle = () => pick(picked === part.name ? null : part.name);
      element.addEventListener("click", toggle);
      element.addEventListener("keydown", (event) => {
        if (event.key !== "Enter" && event.key !== " ") return;
        event.preventDefault();
        toggle();
      });
      return { ...part, element };
    }

    function theme() {
      const source = model.get("drawn")[isDark() ? "dark" : "light"];
      if (source && image.src !== source) image.src = source;
    }

    function draw() {
      const drawn = model.get("drawn");
      el.replaceChildren(...(drawn.size ? [frame, note, words] : []));
      if (!drawn.size) return;
      // The picture has a pixel to spare on every side.
      const [width, height] = drawn.size.map((length) => length + 2);
      frame.style.maxWidth = `${width}px`;
      overlay.setAttribute("viewBox", `-1 -1 ${width} ${height}`);
      image.alt = drawn.description;
      note.textContent = drawn.note;
      parts = [
        ...drawn.genes.map((gene, number) => {
          const [x, y, width, height] = gene.area;
          return target({ ...gene, number }, "rect", { x, y, width, height, rx: 6 });
        }),
        ...drawn.lines.map((line) => target(line, "path", { d: `M${line.path[0]}C${line.path.slice(1).join(" ")}` })),
      ];
      overlay.replaceChildren(...parts.map((part) => part.element));
      theme();
      pick(picked);
    }

    function report() {
      const room = Math.floor((el.clientWidth - 2 * PADDING) / ROOM_STEP) * ROOM_STEP;
      if (room <= 0 || room === model.get("room")) return;
      model.set("room", room);
      model.save_changes();
    }

    const sizes = new ResizeObserver(() => {
      clearTimeout(timer);
      timer = setTimeout(report, model.get("room") ? 200 : 0);
    });
    sizes.observe(el);
    const unwatch = watchTheme(theme);
    model.on("change:drawn", draw);
    draw();
    return () => {
      clearTimeout(timer);
      sizes.disconnect();
      unwatch();
      model.off("change:drawn", draw);
    };
  },
};
