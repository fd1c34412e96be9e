// A plan with limits: its stations with their areas, and what each link and site bears.

class Loads {
  /** The columns for links are in the order of `steps`. */
  constructor({ stations, radius, station, kept, load, loading, drop, bands }, steps) {
    this.radius = radius;
    this.stations = stations.map((each) => ({ ...each, links: [] }));
    /** The stations at each node. A facility may stand at a source. */
    this.at = new Map();
    this.sites = new Map();
    for (const each of this.stations) {
      this.at.set(each.node, [...(this.at.get(each.node) ?? []), each]);
      for (const [node, route, drop] of each.sites) this.sites.set(node, { route, drop, station: each });
    }
    const keeps = new Set(kept);
    this.links = new Map();
    steps.forEach((step, i) => {
      const link = Math.max(step, ~step);
      const tier = station[i] < 0 ? "feeder" : "distribution";
      const figures = { tier, kept: keeps.has(i), load: load[i], share: loading[i], drop: drop[i] };
      for (const shade in bands) figures[shade] = bands[shade][i];
      this.links.set(link, figures);
      this.stations[station[i]]?.links.push(link);
    });
  }

  named(name) {
    return this.stations.find((each) => each.name === name)?.node;
  }
}

/** What the controls above the map ask for. The legend follows them. */
function chosenView() {
  const shade = byId("shade")?.value ?? "";
  const boxes = [...document.querySelectorAll("[data-part]")];
  for (const legend of document.querySelectorAll(".toolbar .legend")) {
    legend.hidden = legend.id !== (shade ? `legend-${shade}` : "legend");
  }
  return { shade, hidden: new Set(boxes.filter((box) => !box.checked).map((box) => box.dataset.part)) };
}

function measure(value, unit = "") {
  const figure = value >= 1000 ? fixed(value, 0) : value.toLocaleString("en-US", { maximumSignificantDigits: 4 });
  return figure + (unit === "" || unit === "%" ? unit : `\u00a0${unit}`);
}

function percent(share) {
  return `${fixed(100 * share, 1)}%`;
}

function linkLoads({ units, split }, { tier, load, share, drop }, flow) {
  const unit = split && tier === "feeder" ? "" : units.load;
  return {
    Load: unit || Math.abs(load - flow) > 1e-5 * flow ? measure(load, unit) : null,
    Loading: share === null ? null : percent(share),
    Drop: drop ? measure(drop, units.drop) : null,
  };
}

function describeStation({ nodes, currency, limits }, station) {
  const { name, kind, node, street, size, sites, load, capacity, splitters, cost } = station;
  const upper = limits.tiers && kind === "source";
  const unit = upper && limits.split ? "" : limits.units.load;
  const where = [nodes.name?.[node] || nodes.label[node], street].filter(Boolean).join(", ");
  const figures = {
    Size: size,
    Sites: upper ? null : quantity(sites.length),
    Load: measure(load, unit),
    Capacity: capacity === null ? null : measure(capacity, unit),
    Loading: capacity ? percent(load / capacity) : null,
    Splitters: splitters === null ? null : quantity(splitters),
    Cost: cost ? currency + amount(cost) : null,
  };
  const role = kind === "source" ? "Source" : "Facility";
  return [element("h3", "", `${role} ${name}`), element("p", "", where), facts(figures)];
}

/** How a site or a facility is fed. `extent` words the length of some links. */
function describeFeed({ limits }, { loads }, { from, to, links }, extent) {
  const site = loads.sites.get(from);
  const feeder = links.filter((link) => loads.links.get(link).tier === "feeder");
  const within = (value, most, unit) =>
    most === null ? measure(value, unit) : `${measure(value)} of ${measure(most, unit)}`;
  return facts({
    Station: site?.station.name ?? null,
    Route: site ? within(site.route, limits.reach, limits.units.route) : null,
    Drop: site && (site.drop || limits.drop) ? within(site.drop, limits.drop, limits.units.drop) : null,
    Source: limits.tiers ? (loads.at.get(to)?.[0].name ?? null) : null,
    Feeder: limits.tiers ? extent(feeder) : null,
  });
}
