// The map: ties the view, the painters and the panel to the page's controls.

const LIVE_LINES = 1500; // with more, a moving map is a moved picture until it comes to rest
const REST_MS = 90;
const GLOW = "#8fe3ff";

class PlanMap {
  constructor(data) {
    this.data = data;
    this.lines = new Lines(data.lines);
    this.plans = data.plans.map((plan) => new Plan(plan, data.links));
    this.plan = this.plans[0];
    this.nodes = [...data.nodes.label.keys()];
    const stranded = new Set(data.nodes.leftOut);
    this.sites = this.nodes.filter((node) => data.nodes.demand[node] > 0 && !stranded.has(node));
    // A map's own numbers for its buildings would be clutter, so only their names are drawn.
    const named = this.sites.filter((node) => data.nodes.name?.[node] !== "");
    this.named = this.nodes.length <= MOST_LABELS && !data.nodes.name ? this.nodes : named;
    this.typicalLink = this.lines.medianSize(data.links.index.length);
    this.hovered = this.picked = null; // each is { node }, { link } or { street, links }
    this.routes = [];

    // In a town, what is built may be a small part of all that was weighed.
    const focus = this.nodes.length > MOST_LABELS && data.plans.some((p) => p.declined.length);
    this.home = this.boxOf(data.links.index.keys(), focus ? [] : this.nodes);
    const whole = this.boxOf(this.lines.boxes.keys(), this.nodes);
    if (!data.links.index.length) this.home = whole;
    this.view = new View(byId("map"), whole, {
      moved: () => this.moved(),
      pointed: (x, y) => this.hover(this.at(x, y), x, y),
      clicked: (x, y, reach) => this.pick(this.at(x, y, reach)),
      left: () => this.hover(null),
    });
    this.base = new Painter(byId("base"), this.view, data, this.lines);
    this.marks = new Painter(byId("marks"), this.view, data, this.lines);
    this.connect();
    this.resize();
  }

  connect() {
    new ResizeObserver(() => this.resize()).observe(byId("map"));
    byId("zoom-in").addEventListener("click", () => this.view.zoom(1.6));
    byId("zoom-out").addEventListener("click", () => this.view.zoom(1 / 1.6));
    byId("fit").addEventListener("click", () => this.view.fit(this.home));
    byId("find").addEventListener("input", ({ target }) => target.setCustomValidity(""));
    byId("find").addEventListener("keydown", ({ key, target }) => {
      if (key === "Enter") this.find(target);
    });
    document.addEventListener("keydown", ({ key }) => key === "Escape" && this.pick(null));
    for (const button of document.querySelectorAll("[data-link]")) {
      const link = this.data.links.index.indexOf(Number(button.dataset.link));
      button.addEventListener("click", () => this.reveal({ link }));
    }
    for (const button of document.querySelectorAll("[data-street]")) {
      const { street } = button.dataset;
      const links = [...this.plan.uses.keys()].filter((k) => this.data.links.name[k] === street);
      button.addEventListener("click", () => this.reveal({ street, links }));
    }
    for (const button of document.querySelectorAll("[data-station]")) {
      button.addEventListener("click", () => this.reveal({ node: this.plan.loads.named(button.dataset.station) }));
    }
    for (const control of document.querySelectorAll("#shade, [data-part]")) {
      control.addEventListener("change", () => this.drawSoon());
    }
    // Paper has a shape of its own, which the observer does not report in time.
    matchMedia("print").addEventListener("change", () => this.resize());
  }

  boxOf(lines, nodes) {
    const box = this.lines.extend(emptyBox(), lines);
    for (const node of nodes) include(box, this.data.nodes.x[node], this.data.nodes.y[node]);
    return box.left <= box.right ? box : include(box, 0, 0);
  }

  resize() {
    const { clientWidth: width, clientHeight: height } = byId("map");
    if (!width || (width === this.view.width && height === this.view.height)) return;
    Object.assign(this.view, { width, height });
    this.view.fit(this.home);
    this.draw();
  }

  show(step) {
    this.plan = this.plans[step];
    this.pick(this.picked);
    this.drawSoon();
  }

  moved() {
    const { view, drawn } = this;
    this.hover(null);
    this.drawScale();
    if (!drawn || this.lines.count <= LIVE_LINES) return this.drawSoon();
    const shift = `${(drawn.x - view.x) * view.scale}px, ${(drawn.y - view.y) * view.scale}px`;
    byId("sheet").style.transform = `translate(${shift}) scale(${view.scale / drawn.scale})`;
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.drawSoon(), REST_MS);
  }

  drawSoon() {
    this.frame ||= requestAnimationFrame(() => this.draw());
  }

  draw() {
    const { base, data, plan, view } = this;
    cancelAnimationFrame(this.frame);
    this.frame = 0;
    this.drawn = { x: view.x, y: view.y, scale: view.scale };
    byId("sheet").style.transform = "";
    // The room that each link has, in pixels, if the links were spread evenly over their box.
    const span = Math.max(this.home.right - this.home.left, this.home.bottom - this.home.top);
    const room = (view.scale * span) / Math.sqrt(data.links.index.length + 1);
    this.weight = Math.min(1.3, Math.max(0.55, Math.sqrt(room / 17)));
    base.begin(this.weight);
    const { shade, hidden } = chosenView();
    const shown = [...plan.uses.keys()].filter((link) => !hidden.has(plan.loads?.links.get(link).tier));
    if (plan.loads && !shade && !hidden.has("areas")) base.areas(plan.loads);
    base.plan(plan, new Set(shown), shade);
    if (this.nodes.length <= MOST_LABELS) base.dots(this.nodes, 3, "#7b8794");
    const dot = 0.2 + 0.6 * Math.sqrt(1 + this.typicalLink * view.scale);
    const radius = Math.min(dot, 0.3 + room / 8, 4.5);
    base.rings([...plan.declined], radius + 0.6);
    base.dots(this.sites.filter((node) => !plan.declined.has(node)), radius);
    base.crosses(data.nodes.leftOut);
    this.drawMarks();
  }

  drawMarks() {
    const { marks, plan, picked, hovered } = this;
    if (byId("sheet").style.transform) return; // the map is moving, and is drawn when it rests
    marks.begin(Math.max(1, this.weight));
    const area = new Set(this.areaOf(picked));
    const route = new Set(this.routes.flatMap(({ links }) => links));
    const chosen = [picked, hovered].filter((thing) => thing !== null);
    const single = new Set(chosen.flatMap(({ link, links }) => links ?? [link]));
    const links = [...plan.uses.keys()].filter((link) => route.has(link) || single.has(link));
    if (route.size || area.size) marks.veil();
    marks.glow(plan, links, GLOW);
    marks.links(plan, [...links, ...[...plan.uses.keys()].filter((link) => area.has(link))]);
    const fed = plan.loads?.at.get(picked?.node)?.flatMap(({ sites }) => sites) ?? [];
    marks.dots(fed.map(([node]) => node), 2.5);
    const nodes = chosen.map(({ node }) => node).filter((node) => node !== undefined);
    const ends = this.routes.map(({ to }) => to);
    marks.dots(nodes, 11, GLOW);
    marks.dots([...nodes, ...ends], 5);
    marks.supply(plan);
    const named = route.size ? [picked.node, ...ends] : [...plan.sources, ...this.named];
    marks.labels([...new Set(named)], plan.loads?.at);
  }

  /** The links that a station feeds, if this is one. */
  areaOf(thing) {
    return this.plan.loads?.at.get(thing?.node)?.flatMap(({ links }) => links) ?? [];
  }

  drawScale() {
    if (this.data.metres === null) return;
    const perPixel = this.data.metres / this.view.scale;
    const power = 10 ** Math.floor(Math.log10(120 * perPixel));
    const length = power * ([5, 2].find((step) => step * power <= 120 * perPixel) ?? 1);
    const words = length >= 1000 ? `${quantity(length / 1000)} km` : `${quantity(length)} m`;
    byId("scale").textContent = this.data.roughScale ? `about ${words}` : words;
    byId("scale").style.width = `${length / perPixel}px`;
  }

  /** The site or link nearest a point of the screen. A site wins unless it is clearly further. */
  at(screenX, screenY, reach = 9) {
    const { nodes } = this.data;
    const [x, y] = this.view.toMap(screenX, screenY);
    const { sources, facilities, closed } = this.plan;
    const radius = reach / this.view.scale;
    let [found, least] = [null, radius];
    for (const node of [...sources, ...facilities, ...nodes.leftOut, ...this.sites, ...closed]) {
      const distance = Math.hypot(nodes.x[node] - x, nodes.y[node] - y);
      if (distance < least) [found, least] = [{ node }, distance];
    }
    if (found) least -= radius / 2;
    const near = { left: x - radius, top: y - radius, right: x + radius, bottom: y + radius };
    for (const link of this.plan.uses.keys()) {
      if (!overlap(this.lines.boxes[link], near)) continue;
      const distance = this.lines.distance(link, x, y);
      if (distance < least) [found, least] = [{ link }, distance];
    }
    return found;
  }

  describe({ node, link, street, links }) {
    const { data, plan } = this;
    if (links) return describeStreet(data, plan, street, links);
    return node === undefined ? describeLink(data, plan, link) : describeNode(data, plan, node);
  }

  hover(thing, x, y) {
    const tip = byId("tip");
    if (thing?.node !== this.hovered?.node || thing?.link !== this.hovered?.link) {
      this.hovered = thing;
      tip.hidden = !thing;
      tip.replaceChildren(...(thing ? this.describe(thing) : []));
      byId("map").classList.toggle("pointing", !tip.hidden);
      // A frame later, the view and the picture agree again.
      requestAnimationFrame(() => this.drawMarks());
    }
    if (!thing) return;
    const beside = (at, size, room) => Math.max(0, at + (at + size + 16 < room ? 14 : -14 - size));
    tip.style.left = `${beside(x, tip.offsetWidth, this.view.width)}px`;
    tip.style.top = `${beside(y, tip.offsetHeight, this.view.height)}px`;
  }

  pick(thing) {
    const { data, plan } = this;
    const details = element("div", "");
    const choose = (routes) => {
      this.routes = routes;
      details.replaceChildren(routes.length === 1 ? describeRoute(data, plan, routes[0]) : "");
      this.drawMarks();
    };
    this.picked = thing;
    this.hover(null);
    const all = thing?.node >= 0 ? plan.routesOf(thing.node, data.nodes.demand[thing.node]) : [];
    const routes = all.filter(({ links }) => links.length);
    choose(routes);
    byId("panel").hidden = !thing;
    if (!thing) return;
    const close = element("button", "close", "×");
    close.setAttribute("aria-label", "Close");
    close.addEventListener("click", () => this.pick(null));
    const chooser = routes.length > 1 ? pairChooser(data, routes, choose) : "";
    byId("panel").replaceChildren(close, ...this.describe(thing), chooser, details);
  }

  /** Pick something and bring it into view, with some of its surroundings. */
  reveal(thing) {
    this.pick(thing);
    const route = this.routes.flatMap(({ links }) => links);
    const area = this.areaOf(thing);
    const lines = thing.links ?? (thing.link >= 0 ? [thing.link] : area.length ? area : route);
    const box = this.boxOf(lines, thing.node >= 0 ? [thing.node] : []);
    const closer = Math.max(1, Math.sqrt(this.data.links.index.length) / 12);
    this.view.fit(box, closer * this.view.scaleFor(this.home));
    byId("stage").scrollIntoView({ block: "nearest" });
  }

  find(input) {
    const text = input.value.trim().toLowerCase();
    if (!text) return this.pick(null);
    const { label, name } = this.data.nodes;
    const texts = (node) => [label[node], name?.[node] ?? ""].map((each) => each.toLowerCase());
    const node =
      this.nodes.find((node) => label[node] === input.value) ??
      this.plan.loads?.named(text.toUpperCase()) ??
      this.nodes.find((node) => texts(node).includes(text)) ??
      [...this.sites, ...this.nodes].find((node) => texts(node).some((t) => t.includes(text)));
    if (node !== undefined) return this.reveal({ node });
    input.setCustomValidity("Nothing in the plan has this name.");
    input.reportValidity();
  }
}

const map = new PlanMap(JSON.parse(byId("data").textContent));
