// The live oncoprint: sorting, zooming, hovering and selecting, by mouse or by keyboard.

/** The lists that set options of the plot. The kernel answers each change with new content. */
function menusOf(send) {
  const titles = { group_by: "Group by", sort_by: "Sort by", color_by: "Colour by" };
  const lists = Object.entries(titles).map(([option, title]) => {
    const select = make("select", { "aria-label": title });
    select.addEventListener("change", () => send({ [option]: select.choices[select.selectedIndex][0] }));
    return { option, select, label: make("label", { class: "tn-inline" }, title, select) };
  });
  const boxes = make("div", { class: "tn-checks tn-track-list", role: "group", "aria-label": "Tracks", hidden: "" });
  const opener = button("Tracks", "Choose the tracks", () => {
    boxes.hidden = !boxes.hidden;
    opener.setAttribute("aria-expanded", !boxes.hidden);
  });
  opener.setAttribute("aria-expanded", false);
  let shown = [];
  boxes.addEventListener("change", ({ target }) => {
    shown = [...shown.filter((name) => name !== target.value), ...(target.checked ? [target.value] : [])];
    send({ annotations: shown });
  });

  function update(menus) {
    for (const { option, select, label } of lists) {
      const { value, choices } = menus[option] ?? { choices: [] };
      label.hidden = !choices.length;
      if (JSON.stringify(select.choices) !== JSON.stringify(choices)) {
        select.replaceChildren(...choices.map(([, words]) => make("option", { value: words }, words)));
      }
      select.choices = choices;
      select.selectedIndex = choices.findIndex(([choice]) => choice === value);
    }
    const names = menus.annotations?.choices.map(([name]) => name) ?? [];
    shown = menus.annotations?.value ?? [];
    opener.hidden = !names.length;
    opener.textContent = `Tracks: ${shown.length} of ${names.length}`;
    if (JSON.stringify(boxes.names) !== JSON.stringify(names)) {
      boxes.replaceChildren(...names.map((name) => make("label", { class: "tn-inline" }, make("input", { type: "checkbox", value: name }), name)));
    }
    boxes.names = names;
    for (const box of boxes.querySelectorAll("input")) {
      box.checked = shown.includes(box.value);
      box.disabled = [menus.group_by?.value, menus.sort_by.value].includes(box.value); // its order needs it
    }
  }

  return { controls: [opener, ...lists.map(({ label }) => label)], boxes, update };
}

function describe(data, row, sample) {
  const kinds = (each) => each.layers.filter((layer) => layer.has[sample]).map((layer) => layer.name).join(", ");
  const others = data.rows.filter((each) => each !== row && kinds(each)).map((each) => each.label);
  const grey = row?.greys.find((each) => each.has[sample]);
  const found = row && (kinds(row) || (grey?.share === 1 ? "" : row.otherwise));
  const lines = [
    row && `${row.label}: ${[found, grey?.name].filter(Boolean).join("; ")}`,
    row && data.percentColumns.map(({ name, percents }) => `${percents[data.rows.indexOf(row)]} of ${name}`).join(", "),
    others.length && `${row ? "Also" : "Altered"}: ${others.slice(0, 8).join(", ")}${others.length > 8 ? ", …" : ""}`,
    ...data.tracks.map(({ name, values }) => `${name}: ${values[sample]}`),
    `Alterations in all: ${data.totals[sample].toLocaleString("en")}`,
  ];
  return [make("b", {}, data.samples[sample]), ...lines.filter(Boolean).map((line) => make("div", {}, line))];
}

function legendOf(data) {
  return data.legend.map(([heading, keys]) => {
    const entries = keys.map(([label, color, share, side]) => {
      const glyph = make("i");
      glyph.style.background = (isDark() && data.dark[color]) || color;
      glyph.style.height = `${100 * share}%`;
      if (side === "bottom") glyph.style.alignSelf = "flex-end";
      return make("span", {}, make("span", { class: "tn-swatch" }, glyph), label);
    });
    return make("span", { class: "tn-keys" }, make("b", {}, heading), ...entries);
  });
}

export default {
  render({ model, el }) {
    keepKeys(el);
    const selectable = model.get("selectable");
    const keys = selectable ? " Space selects a sample, Enter a row, and Escape clears." : "";
    const canvas = make("canvas", { tabindex: 0, role: "application", "aria-label": `Oncoprint. Arrow keys move; plus and minus zoom.${keys}` });
    const context = canvas.getContext("2d");
    const tip = make("div", { class: "tn-tip", role: "status", hidden: "" });
    const spacer = make("div");
    const scroller = make("div", { class: "tn-scroller", tabindex: -1 }, spacer);
    const menus = menusOf((changes) => model.send(changes));
    const caption = make("span", { class: "tn-muted tn-grow" });
    const legend = make("div", { class: "tn-legend" });
    const tools = make(
      "div",
      { class: "tn-toolbar" },
      caption,
      ...menus.controls,
      make(
        "span",
        { class: "tn-joined" },
        button("+", "Zoom in on the oncoprint", () => zoomBy(2)),
        button("−", "Zoom out of the oncoprint", () => zoomBy(0.5)),
      ),
    );
    const frame = make("div", { class: "tn-canvas" }, canvas, tip);
    el.append(tools, menus.boxes, frame, scroller, legend);

    let data, place, order, samples, events, cursor, drag, width;
    let zoom = 1;

    function load() {
      const { spec, bits } = model.get("content");
      el.hidden = !spec;
      data = spec && unpack(spec, bits);
      if (!data) return;
      menus.update(data.menus);
      caption.textContent = data.caption;
      readSelection();
      reorder();
    }

    function readSelection() {
      const names = new Set(model.get("selection").samples);
      samples = new Set(data.samples.flatMap((name, s) => (names.has(name) ? [s] : [])));
      events = new Set(model.get("selection").events);
    }

    function sendSelection() {
      const names = data.samples.filter((_, s) => samples.has(s));
      model.set("selection", { samples: names, events: [...events] });
      model.save_changes();
      draw();
    }

    function reorder() {
      cursor = null;
      tip.hidden = true;
      order = data.order;
      resize();
    }

    function resize() {
      width = frame.clientWidth;
      if (!data || !width) return;
      place = measure(context, data, width, zoom);
      Object.assign(canvas, { width: width * devicePixelRatio, height: place.height * devicePixelRatio });
      Object.assign(canvas.style, { width: `${width}px`, height: `${place.height}px` });
      frame.style.height = `${place.height}px`;
      Object.assign(scroller.style, { marginLeft: `${place.left}px`, width: `${place.right - place.left}px` });
      spacer.style.width = `${Math.floor(place.content)}px`;
      scroller.hidden = place.content <= place.right - place.left + 1;
      legend.replaceChildren(...legendOf(data));
      draw();
    }

    function draw() {
      if (!data || !place) return;
      context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
      context.clearRect(0, 0, canvas.width, canvas.height);
      paint(context, data, place, { order, scroll: scroller.scrollLeft, samples, events, cursor, dark: isDark() });
      canvas.dataset.drawn = `${data.rows.length}x${order.length}`;
    }

    function zoomBy(factor, at = 0) {
      const column = (scroller.scrollLeft + at) / place.cell;
      zoom = Math.max(1, Math.min(place.maxZoom, zoom * factor));
      resize();
      scroller.scrollLeft = column * place.cell - at;
      draw();
    }

    function locate({ offsetX, offsetY }) {
      const column = Math.floor((offsetX - place.left + scroller.scrollLeft) / place.cell);
      return {
        column: Math.max(0, Math.min(order.length - 1, column)),
        row: place.rows.findIndex((y) => offsetY >= y - 1 && offsetY < y + ROW + 1),
        inside: offsetX >= place.left && offsetX < place.right,
      };
    }

    function point(at) {
      cursor = at && at.row >= 0 ? at : null;
      tip.hidden = !at;
      if (at) {
        tip.replaceChildren(...describe(data, data.rows[at.row], order[at.column]));
        const x = place.left + (at.column + 1) * place.cell - scroller.scrollLeft;
        const fits = x + tip.offsetWidth + 14 < frame.clientWidth;
        tip.style.left = `${Math.max(0, fits ? x + 10 : x - place.cell - tip.offsetWidth - 10)}px`;
        tip.style.top = `${Math.max(0, Math.min(place.rows[at.row] ?? 0, place.height - tip.offsetHeight))}px`;
      }
      draw();
    }

    function toggle(set, members) {
      const all = members.every((member) => set.has(member));
      for (const member of members) all ? set.delete(member) : set.add(member);
      sendSelection();
    }

    const toggleRow = (row) => toggle(events, data.rows[row].events);

    function extend(column) {
      const range = order.slice(Math.min(drag.column, column), Math.max(drag.column, column) + 1);
      samples = new Set([...drag.kept, ...range]);
    }

    canvas.addEventListener("pointerdown", (event) => {
      const at = locate(event);
      if (!selectable || event.button !== 0) return;
      if (at.inside) {
        drag = { column: at.column, kept: event.shiftKey ? [...samples] : [] };
        canvas.setPointerCapture(event.pointerId);
        extend(at.column);
      } else if (at.row >= 0) toggleRow(at.row);
    });
    canvas.addEventListener("pointermove", (event) => {
      const at = locate(event);
      if (drag) extend(at.column);
      canvas.style.cursor = selectable && (at.inside || at.row >= 0) ? "pointer" : "";
      point(at.inside ? at : null);
    });
    canvas.addEventListener("lostpointercapture", () => {
      if (drag) sendSelection();
      drag = null;
    });
    canvas.addEventListener("pointerleave", () => point(null));
    canvas.addEventListener("blur", () => data && point(null));
    canvas.addEventListener(
      "wheel",
      (event) => {
        if (event.ctrlKey || event.metaKey) zoomBy(event.deltaY < 0 ? 1.25 : 0.8, Math.max(0, event.offsetX - place.left));
        else if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) scroller.scrollLeft += event.deltaX;
        else return;
        event.preventDefault();
      },
      { passive: false },
    );
    canvas.addEventListener("keydown", (event) => {
      const at = cursor ?? { column: 0, row: 0 };
      const step = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key];
      if (step) {
        const column = cursor ? Math.max(0, Math.min(order.length - 1, at.column + step[0])) : 0;
        const row = cursor ? Math.max(0, Math.min(data.rows.length - 1, at.row + step[1])) : 0;
        const [least, most] = [(column + 1) * place.cell - place.right + place.left, column * place.cell];
        scroller.scrollLeft = Math.max(least, Math.min(most, scroller.scrollLeft));
        point({ column, row });
      } else if (event.key === "+" || event.key === "=") zoomBy(2);
      else if (event.key === "-") zoomBy(0.5);
      else if (selectable && event.key === " ") toggle(samples, [order[at.column]]);
      else if (selectable && event.key === "Enter") toggleRow(at.row);
      else if (selectable && event.key === "Escape") {
        samples.clear();
        events.clear();
        sendSelection();
      } else return;
      event.preventDefault();
    });
    scroller.addEventListener("scroll", draw);

    const reselect = () => data && (readSelection(), draw());
    const sizes = new ResizeObserver(() => {
      if (width !== frame.clientWidth) requestAnimationFrame(resize);
    });
    // JupyterLab hides the page for a moment as it changes the theme.
    const stopWatching = watchTheme(() => requestAnimationFrame(resize));
    sizes.observe(frame);
    model.on("change:content", load);
    model.on("change:selection", reselect);
    load();
    return () => {
      sizes.disconnect();
      stopWatching();
      model.off("change:content", load);
      model.off("change:selection", reselect);
    };
  },
};
