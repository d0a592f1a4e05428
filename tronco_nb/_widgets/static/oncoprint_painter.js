// Where the parts of an oncoprint lie, and painting them on a canvas.

const ROW = 17, TRACK = 11, BARS = 34, SIDE = 74, PERCENT = 34, WIDEST_CELL = 24;
const FONT = "Helvetica, Arial, 'Liberation Sans', sans-serif";

/** Give each layer its samples, which arrive as bits, row by row: its kinds, then its greys. */
function unpack(spec, bits) {
  const count = spec.samples.length;
  const stride = Math.ceil(count / 8);
  let offset = 0;
  function withSamples(layer) {
    const has = new Uint8Array(count);
    for (let s = 0; s < count; s++) has[s] = (bits.getUint8(offset + (s >> 3)) >> (7 - (s & 7))) & 1;
    offset += stride;
    return { ...layer, has };
  }
  const rows = spec.rows.map((row) => ({ ...row, layers: row.layers.map(withSamples), greys: row.greys.map(withSamples) }));
  const numbers = (view) => spec.samples.map((_, s) => view.getUint32(4 * s, true));
  const burden = spec.burden.map((kind) => ({ ...kind, counts: numbers(kind.counts) }));
  const totals = spec.samples.map((_, s) => burden.reduce((sum, kind) => sum + kind.counts[s], 0));
  return { ...spec, rows, burden, order: numbers(spec.order), totals, tallest: totals.reduce((a, b) => Math.max(a, b), 1) };
}

/** The widths of the groups' percentages, which replace the side bars if they fit. */
function percentColumns(context, data, width) {
  context.font = `10px ${FONT}`;
  const names = data.percentColumns.map(({ name }) => name);
  const side = (widths) => widths.reduce((a, b) => a + b, 6);
  let widths = names.map((name) => Math.max(PERCENT, context.measureText(name).width) + 6);
  const upright = side(widths) > width / 4;
  if (upright) widths = PERCENT * names.length <= 0.45 * width ? names.map(() => PERCENT) : [];
  return { widths, upright, side: side(widths) };
}

function measure(context, data, width, zoom) {
  context.font = `11.5px ${FONT}`;
  const labels = [...data.rows.map((row) => row.label), ...data.tracks.map((track) => track.name)];
  const labelWidth = Math.min(Math.max(72, width / 6), Math.max(62, ...labels.map((text) => context.measureText(text).width)));
  const left = Math.round(labelWidth) + 44;
  const percents = percentColumns(context, data, width);
  const room = Math.max(40, width - left - (percents.widths.length ? percents.side : SIDE));
  const fitted = Math.min(18, room / data.samples.length);
  const cell = Math.min(WIDEST_CELL, fitted * zoom);
  let y = BARS + 10;
  const groups = y + 8;
  if (data.groups.length) y += 18;
  const tracks = data.tracks.map(() => (y += TRACK + 3) - TRACK - 3);
  const headings = [];
  const rows = data.rows.map((row, index) => {
    if (row.group && row.group !== data.rows[index - 1]?.group) {
      headings.push([row.group, y + 11]);
      y += 20;
    }
    return (y += ROW + 2) - ROW - 2;
  });
  const content = cell * data.samples.length;
  const right = left + Math.min(room, content);
  return { labelWidth, percents, left, right, cell, content, groups, tracks, headings, rows, height: y + 2, maxZoom: WIDEST_CELL / fitted };
}

function paint(context, data, place, { order, scroll, samples, events, cursor, dark }) {
  const tone = (color) => (dark && data.dark[color]) || color;
  const { ink, muted, empty, unmeasured, paper, accent } = data.palette;
  const { left, right, cell } = place;
  const first = Math.max(0, Math.floor(scroll / cell));
  const last = Math.min(order.length, Math.ceil((scroll + right - left) / cell));
  const snap = cell >= 4 ? Math.round : (at) => at; // wide cells are crisper on whole pixels
  const x = (column) => snap(left + column * cell - scroll);

  let brush; // setting a colour costs more than filling a sliver
  function fill(color, at, y, width, height) {
    if (color !== brush) context.fillStyle = tone((brush = color));
    context.fillRect(at, y, width, height);
  }

  function text(words, at, y, color, align, font = "11.5px", room = Infinity) {
    Object.assign(context, { font: `${font} ${FONT}`, textAlign: align, textBaseline: "middle", fillStyle: tone((brush = color)) });
    let shown = words.slice(0, 200);
    while (shown.length > 2 && context.measureText(shown).width > room + 0.5) shown = `${shown.slice(0, -2)}…`;
    context.fillText(shown, at, y);
  }

  /** Call `draw` once for each run of visible neighbours with the same value, other than 0. */
  function runs(valueOf, draw) {
    for (let start = first, end; start < last; start = end) {
      const value = valueOf(order[start]);
      for (end = start + 1; end < last && valueOf(order[end]) === value; end++);
      if (value) draw(x(start), x(end) - x(start), value, order[start]);
    }
  }

  /** Where many samples share a pixel, paint it as strongly as they are altered. */
  function shade({ has, color }, y, height) {
    const shares = new Float32Array(Math.ceil(right - left) + 1);
    for (let column = first; column < last; column++) shares[(x(column) - left) | 0] += has[order[column]] * cell;
    shares.forEach((share, pixel) => {
      if (!share) return;
      context.globalAlpha = share > 1 - cell ? 1 : Math.max(0.15, share);
      fill(color, left + pixel, y, 1, height);
    });
    context.globalAlpha = 1;
  }

  context.save();
  context.beginPath();
  context.rect(left, 0, right - left, place.height);
  context.clip();
  const stacked = new Float64Array(order.length);
  for (const { color, counts } of data.burden) {
    for (const s of order.slice(first, last)) stacked[s] += counts[s];
    runs(
      (s) => counts[s] && stacked[s] * 1e6 + counts[s],
      (at, width, _, s) => fill(color, at, 4 + BARS * (1 - stacked[s] / data.tallest), width, (BARS * counts[s]) / data.tallest),
    );
  }
  data.tracks.forEach(({ codes, levels }, index) => {
    runs((s) => codes[s] + 1, (at, width, code) => fill(levels[code - 1][1], at, place.tracks[index], width, TRACK));
  });
  data.rows.forEach((row, index) => {
    const y = place.rows[index];
    fill(empty, left, y, right - left, ROW);
    for (const { has, share } of row.greys) {
      const top = y + ROW * (1 - share);
      if (cell < 0.5) shade({ has, color: unmeasured }, top, ROW * share);
      else runs((s) => has[s], (at, width) => fill(unmeasured, at, top, width, ROW * share));
    }
    for (const share of [...new Set(row.layers.map((layer) => layer.share))].sort((a, b) => b - a)) {
      const layers = row.layers.filter((layer) => layer.share === share);
      if (cell < 0.5) {
        for (const layer of layers) shade(layer, y + (ROW * (1 - share)) / 2, ROW * share);
        continue;
      }
      // Kinds that would cover each other split the glyph between them.
      const pattern = layers.length > 1 ? (s) => layers.reduce((code, { has }) => code * 2 + has[s], 0) : (s) => layers[0].has[s];
      runs(pattern, (at, width, _, s) => {
        const present = layers.length > 1 ? layers.filter((layer) => layer.has[s]) : layers;
        const height = (ROW * share) / present.length;
        present.forEach((layer, n) => fill(layer.color, at, y + (ROW * (1 - share)) / 2 + n * height, width, height));
      });
    }
  });
  if (cell >= 4) for (let column = first; column < last; column++) fill(paper, x(column + 1) - 1, 0, 1, place.height);
  for (const [name, start, size] of data.groups) {
    if (start) fill(muted, Math.round(x(start)) - 1, 0, 1, place.height);
    const [from, to] = [Math.max(left, x(start)), Math.min(right, x(start + size))];
    context.font = `bold 11px ${FONT}`;
    const words = [`${name} (${size.toLocaleString("en")})`, name].find((each) => context.measureText(each).width < to - from - 4);
    if (words) text(words, (from + to) / 2, place.groups, ink, "center", "bold 11px");
  }
  context.globalAlpha = 0.25;
  runs((s) => samples.has(s), (at, width) => fill(accent, at, 0, width, place.height));
  context.globalAlpha = 1;
  runs((s) => samples.has(s), (at, width) => fill(accent, at, BARS + 5, width, 3));
  if (cursor) {
    Object.assign(context, { strokeStyle: tone(ink), lineWidth: 1.5 });
    context.strokeRect(x(cursor.column) - 0.5, place.rows[cursor.row] - 0.5, Math.max(cell, 2), ROW + 1);
  }
  context.restore();
  brush = null;

  text("Alterations", place.labelWidth, 4 + BARS / 2 - 7, muted, "right");
  text("per sample", place.labelWidth, 4 + BARS / 2 + 7, muted, "right");
  text(data.tallest.toLocaleString("en"), left - 6, 8, muted, "right", "10px");
  text("0", left - 6, BARS, muted, "right", "10px");
  let edge = right + 4;
  const middles = place.percents.widths.map((width) => (edge += width) - width / 2);
  if (!middles.length) text("Samples", right + 8, BARS, muted, "left", "10px");
  middles.forEach((at, n) => {
    const bottom = place.tracks.at(-1) + TRACK;
    fill(data.percentColumns[n].color, at - 14, bottom - 3, 28, 3);
    context.save();
    context.translate(at, bottom - (place.percents.upright ? 6 : 11));
    if (place.percents.upright) {
      context.rotate(-Math.PI / 2);
      text(data.percentColumns[n].name, 0, 0, muted, "left", "10px", bottom - 6);
    } else text(data.percentColumns[n].name, 0, 0, muted, "center", "10px");
    context.restore();
    brush = null;
  });
  data.tracks.forEach(({ name }, index) => {
    text(name, place.labelWidth, place.tracks[index] + TRACK / 2, muted, "right", "11.5px", place.labelWidth);
  });
  for (const [group, y] of place.headings) text(group, left, y, muted, "left", "bold 11px", right - left + SIDE);
  const most = Math.max(1, ...data.rows.map((row) => row.count));
  data.rows.forEach((row, index) => {
    const middle = place.rows[index] + ROW / 2;
    if (row.events.some((event) => events.has(event))) {
      context.globalAlpha = 0.25;
      fill(accent, 0, middle - ROW / 2, left - 3, ROW);
      context.globalAlpha = 1;
    }
    text(row.label, place.labelWidth, middle, ink, "right", row.italic ? "italic 11.5px" : "11.5px", place.labelWidth);
    text(row.percent, left - 6, middle, muted, "right", "11px");
    middles.forEach((at, n) => text(data.percentColumns[n].percents[index], at + 14, middle, ink, "right", "11px"));
    if (middles.length) return;
    const length = (30 * row.count) / most;
    fill(data.palette.faint, right + 8, middle - 4, length, 8);
    text(row.count.toLocaleString("en"), right + 12 + length, middle, muted, "left", "10px");
  });
}
