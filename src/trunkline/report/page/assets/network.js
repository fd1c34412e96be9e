// The data of the page: lines to draw, and what each plan does with them.

/** Line i is that of link i. The lines of links that no plan uses come after those. */
class Lines {
  constructor({ sizes, steps }) {
    this.count = sizes.length;
    this.start = new Int32Array(this.count + 1);
    sizes.forEach((size, line) => (this.start[line + 1] = this.start[line] + 2 * size));
    this.xy = Int32Array.from(steps);
    for (let i = 2; i < this.xy.length; i++) this.xy[i] += this.xy[i - 2];
    this.boxes = sizes.map((_, line) => {
      const box = emptyBox();
      for (let i = this.start[line]; i < this.start[line + 1]; i += 2) {
        include(box, this.xy[i], this.xy[i + 1]);
      }
      return box;
    });
  }

  distance(line, x, y) {
    const xy = this.xy;
    let least = Infinity;
    for (let i = this.start[line]; i + 2 < this.start[line + 1]; i += 2) {
      const [dx, dy] = [xy[i + 2] - xy[i], xy[i + 3] - xy[i + 1]];
      const along = ((x - xy[i]) * dx + (y - xy[i + 1]) * dy) / (dx * dx + dy * dy || 1);
      const share = Math.min(1, Math.max(0, along));
      least = Math.min(least, Math.hypot(xy[i] + share * dx - x, xy[i + 1] + share * dy - y));
    }
    return least;
  }

  /** The median diagonal of the boxes of the first lines. */
  medianSize(count) {
    const size = ({ left, top, right, bottom }) => Math.hypot(right - left, bottom - top);
    return Float64Array.from(this.boxes.slice(0, count), size).sort()[count >> 1] ?? Infinity;
  }

  extend(box, lines) {
    for (const line of lines) {
      const { left, top, right, bottom } = this.boxes[line];
      include(include(box, left, top), right, bottom);
    }
    return box;
  }
}

function emptyBox() {
  return { left: Infinity, top: Infinity, right: -Infinity, bottom: -Infinity };
}

function include(box, x, y) {
  box.left = Math.min(box.left, x);
  box.right = Math.max(box.right, x);
  box.top = Math.min(box.top, y);
  box.bottom = Math.max(box.bottom, y);
  return box;
}

function overlap(a, b) {
  return a.left <= b.right && b.left <= a.right && a.top <= b.bottom && b.top <= a.bottom;
}

class Plan {
  constructor(plan, links) {
    const { steps, kind, grade, flow, cost, size, count, dig } = plan;
    const { sources, facilities, closed, pairs } = plan;
    Object.assign(this, { sources, facilities, closed, pairs, links });
    this.declined = new Set(plan.declined);
    this.opened = new Map(plan.opened.map(([node, flow, cost]) => [node, { flow, cost }]));
    /** What the plan does with each link that it uses, in the order of drawing. */
    this.uses = new Map();
    /** Only in a plan with limits. */
    this.loads = plan.loads && new Loads(plan.loads, steps);
    steps.forEach((step, i) => {
      const use = { kind: kind[i], grade: grade[i], flow: flow[i], cost: cost[i] };
      const equipment = { size: size[i], count: count[i], dig: dig[i] };
      this.uses.set(Math.max(step, ~step), { ...use, ...equipment, backwards: step < 0 });
    });
  }

  /** A site's one route to its source, or the routes of a node's pairs, busiest first. */
  routesOf(node, demand) {
    if (this.pairs) {
      return this.pairs
        .filter(({ ends }) => ends.includes(node))
        .map((pair) => ({ ...pair, to: pair.ends[pair.ends[0] === node ? 1 : 0] }))
        .sort((a, b) => b.demand - a.demand);
    }
    this.forests ??= this.findForests();
    if (!this.forests[0].has(node) || this.declined.has(node)) return [];
    const [links, from] = [[], node];
    let via;
    for (const upstream of this.forests) {
      for (let link; (link = upstream.get(node) ?? null) !== null; node = this.across(link, node)) {
        links.push(link);
      }
      via ??= node;
    }
    return [{ from, to: node, via, demand, links }];
  }

  /** One, or with facilities two: from the sites to those, and from those to a source. */
  findForests() {
    const all = [...this.uses.keys()];
    if (!this.facilities.length) return [this.findUpstream(all, this.sources)];
    const lower = new Set(this.links.toFacility);
    const ends = this.loads ? this.facilities : [...this.sources, ...this.facilities];
    return [
      this.findUpstream(all.filter((link) => lower.has(link)), ends),
      this.findUpstream(all.filter((link) => !lower.has(link)), this.sources),
    ];
  }

  across(link, node) {
    return this.links.tail[link] === node ? this.links.head[link] : this.links.tail[link];
  }

  /** Each node's link towards its root. The links form one tree for each root. */
  findUpstream(links, roots) {
    const touching = new Map();
    for (const link of links) {
      for (const node of [this.links.tail[link], this.links.head[link]]) {
        if (!touching.has(node)) touching.set(node, []);
        touching.get(node).push(link);
      }
    }
    const upstream = new Map(roots.map((root) => [root, null]));
    // A Map's iterator also visits what is added on the way.
    for (const node of upstream.keys()) {
      for (const link of touching.get(node) ?? []) {
        if (!upstream.has(this.across(link, node))) upstream.set(this.across(link, node), link);
      }
    }
    return upstream;
  }
}
