// Draws on the two canvases: the plan on the lower, and what is picked out on the upper.

const MOST_LABELS = 60; // nodes are named once no more than these are in view
const MOST_STATIONS = 200; // and so are stations, whose names are short
const FEW_SOURCES = 12; // more are drawn smaller
const PRINT_DENSITY = 3; // dots for each CSS pixel, which is 288 to the inch
const FONT = "12px system-ui, sans-serif";

class Painter {
  constructor(canvas, view, data, lines) {
    Object.assign(this, { canvas, view, data, lines, context: canvas.getContext("2d") });
  }

  /** `weight` scales lines and dots, which are finer where many share the screen. */
  begin(weight) {
    const { canvas, context, view } = this;
    const density = matchMedia("print").matches ? PRINT_DENSITY : window.devicePixelRatio;
    // Setting a canvas's size also clears it.
    canvas.width = Math.round(view.width * density);
    canvas.height = Math.round(view.height * density);
    context.scale(density, density);
    context.lineJoin = "round";
    this.weight = weight;
    this.visible = view.visible(20);
  }

  /** `shown` has the links to draw, and `shade` names what colours them in place of their size. */
  plan(plan, shown, shade) {
    const unused = new Path2D();
    for (let line = 0; line < this.lines.count; line++) {
      if (!shown.has(line)) this.trace(unused, line, false);
    }
    // A line of one device pixel is drawn many times faster than any wider one.
    const thin = this.weight < 1 ? 1 / window.devicePixelRatio : 1.3 * this.weight;
    this.stroke(unused, this.data.colours.unused, thin);
    if (shade) this.bands(plan, shown, shade);
    else this.links(plan, shown);
  }

  /** Wide strokes and then narrower ones, so that a border falls about midway between areas. */
  areas({ stations, radius }) {
    const paths = new Map();
    for (const { tint, links } of stations) {
      if (tint === null) continue;
      if (!paths.has(tint)) paths.set(tint, new Path2D());
      for (const link of links) this.trace(paths.get(tint), link, false);
    }
    const width = (2 * radius * this.view.scale) / this.data.step;
    for (const share of [1, 0.55, 0.2]) {
      for (const [tint, path] of paths) this.stroke(path, tint, Math.min(width, 400) * share);
    }
  }

  /** The fullest links lie on top. Those with no such figure are grey. */
  bands(plan, links, shade) {
    const colours = [this.data.colours.closed, ...this.data.limits.colours];
    const paths = colours.map(() => new Path2D());
    for (const link of links) this.trace(paths[1 + plan.loads.links.get(link)[shade]], link, false);
    paths.forEach((path, band) => this.stroke(path, colours[band], (band ? 2.4 + band / 3 : 1.5) * this.weight));
  }

  /** Links that look the same share a path, so that dashes run on from one to the next. */
  links(plan, links) {
    const paths = this.data.pens.map(() => new Map());
    for (const link of links) {
      const { kind, grade, backwards } = plan.uses.get(link);
      if (!paths[kind].has(grade)) paths[kind].set(grade, new Path2D());
      this.trace(paths[kind].get(grade), link, backwards);
    }
    const pens = [...this.data.pens.entries()].sort(([, a], [, b]) => b.feeder - a.feeder);
    pens.forEach(([kind, { colour, widths, dashed, casing }]) => {
      const strokes = [...paths[kind]].map(([grade, path]) => [path, widths[grade] * this.weight]);
      for (const [path, width] of casing ? strokes : []) {
        this.stroke(path, casing, width + 3.5 * Math.min(1, this.weight));
      }
      for (const [path, width] of strokes) {
        this.stroke(path, colour, width, dashed ? [2.5 + 1.5 * width, 1.5 + 0.7 * width] : []);
      }
    });
  }

  glow(plan, links, colour) {
    for (const link of links) {
      const path = new Path2D();
      const { kind, grade } = plan.uses.get(link);
      this.trace(path, link, false);
      this.stroke(path, colour, this.data.pens[kind].widths[grade] * this.weight + 9);
    }
  }

  veil() {
    this.context.fillStyle = "rgb(255 255 255 / 68%)";
    this.context.fillRect(0, 0, this.view.width, this.view.height);
  }

  trace(path, line, backwards) {
    const { lines, view } = this;
    if (!overlap(lines.boxes[line], this.visible)) return;
    const ends = [lines.start[line], lines.start[line + 1] - 2];
    const [first, last] = backwards ? ends.reverse() : ends;
    const xy = lines.xy;
    if (path.endX !== xy[first] || path.endY !== xy[first + 1]) {
      path.moveTo(view.screenX(xy[first]), view.screenY(xy[first + 1]));
    }
    for (let i = first; i !== last; ) {
      i += backwards ? -2 : 2;
      path.lineTo(view.screenX(xy[i]), view.screenY(xy[i + 1]));
    }
    path.endX = xy[last];
    path.endY = xy[last + 1];
  }

  stroke(path, colour, width, dashes = []) {
    const lineCap = dashes.length || width <= 1 ? "butt" : "round";
    Object.assign(this.context, { strokeStyle: colour, lineWidth: width, lineCap });
    this.context.setLineDash(dashes);
    this.context.stroke(path);
  }

  /** Those of the nodes that are in view, each with its place on the screen. */
  inView(nodes) {
    const { x, y } = this.data.nodes;
    const { left, top, right, bottom } = this.visible;
    return nodes
      .filter((node) => left <= x[node] && x[node] <= right && top <= y[node] && y[node] <= bottom)
      .map((node) => [this.view.screenX(x[node]), this.view.screenY(y[node]), node]);
  }

  dots(nodes, radius, colour = this.data.colours.ink) {
    const context = this.context;
    Object.assign(context, { fillStyle: colour, strokeStyle: "#fff", lineWidth: 1.2 });
    context.setLineDash([]);
    for (const [x, y] of this.inView(nodes)) {
      context.beginPath();
      context.arc(x, y, radius, 0, 2 * Math.PI);
      context.fill();
      if (radius > 2.5) context.stroke();
    }
  }

  rings(nodes, radius) {
    const rings = new Path2D();
    for (const [x, y] of this.inView(nodes)) {
      rings.moveTo(x + radius, y);
      rings.arc(x, y, radius, 0, 2 * Math.PI);
    }
    this.stroke(rings, this.data.colours.declined, Math.min(1.5, radius / 2));
  }

  /** `outline` is an SVG path around the origin. */
  signs(nodes, outline, fill, edge, width) {
    for (const [x, y] of this.inView(nodes)) {
      const sign = new Path2D(`M${x} ${y}${outline}`);
      this.stroke(sign, edge, width);
      this.context.fillStyle = fill;
      this.context.fill(sign);
    }
  }

  crosses(nodes) {
    for (const [x, y] of this.inView(nodes)) {
      const cross = new Path2D(`M${x - 4} ${y - 4}l8 8m0-8l-8 8`);
      this.stroke(cross, this.data.colours.leftOut, 2);
    }
  }

  supply({ closed, facilities, sources, loads }) {
    const { colours } = this.data;
    // Hundreds of candidates would hide the stations that open, so they wait for a closer view.
    const crowded = loads && this.inView(closed).length > MOST_LABELS;
    const reach = sources.length > FEW_SOURCES ? 6 : 9;
    const diamond = `m0-${reach}l${reach} ${reach}l-${reach} ${reach}l-${reach}-${reach}z`;
    this.signs(crowded ? [] : closed, "m0-4l4 4l-4 4l-4-4z", "#fff", colours.closed, 2.5);
    this.signs(facilities, "m-4.5-4.5h9v9h-9z", colours.facility, "#fff", 3);
    this.signs(sources, diamond, colours.ink, "#fff", reach > 6 ? 5 : 3);
  }

  /** Each label takes the first free corner of its node, and is left out if there is none. */
  labels(nodes, stations = new Map()) {
    const { context, view } = this;
    const few = (places, most) => (places.length > most ? [] : places);
    const others = few(this.inView(nodes.filter((node) => !stations.has(node))), MOST_LABELS);
    const places = [...few(this.inView([...stations.keys()]), MOST_STATIONS), ...others];
    Object.assign(context, { font: FONT, strokeStyle: "#fff", lineWidth: 3.5 });
    context.fillStyle = this.data.colours.ink;
    context.setLineDash([]);
    const taken = places.map(([x, y]) => include(include(emptyBox(), x - 3, y - 3), x + 3, y + 3));
    for (const [x, y, node] of places) {
      const names = stations.get(node)?.map(({ name }) => name).join(", ");
      const label = names ?? (this.data.nodes.name?.[node] || this.data.nodes.label[node]);
      context.font = names ? `bold ${FONT}` : FONT;
      const text = label.length > 30 ? `${label.slice(0, 29)}…` : label;
      const width = context.measureText(text).width;
      const box = [x + 8, x - 8 - width]
        .flatMap((left) => [y - 19, y + 6].map((top) => ({ left, top })))
        .map(({ left, top }) => ({ left, top, right: left + width, bottom: top + 13 }))
        .filter(({ left, right }) => left >= 0 && right <= view.width)
        .find((corner) => !taken.some((other) => overlap(corner, other)));
      if (!box) continue;
      taken.push(box);
      context.strokeText(text, box.left, box.bottom - 2);
      context.fillText(text, box.left, box.bottom - 2);
    }
  }
}
