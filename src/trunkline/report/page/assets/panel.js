// What the map says of a link or a node: briefly beside the pointer, and in full after a click.

function describeLink({ links, nodes, pens, longHaul, currency, limits }, plan, link) {
  const ends = `${nodes.label[links.tail[link]]} – ${nodes.label[links.head[link]]}`;
  const name = links.name[link];
  // With facilities, a link that is bought and rented, or in both tiers, has two entries, side by side.
  const twins = [link - 1, link, link + 1].filter((k) => links.index[k] === links.index[link]);
  const figures = twins.filter((twin) => plan.uses.has(twin)).map((twin) => {
    const { kind, size, count, flow, cost, dig } = plan.uses.get(twin);
    const loads = plan.loads?.links.get(twin);
    const { name, dashed, casing } = pens[kind];
    const sized = size !== undefined && (cost > 0 || loads?.kept === true);
    return {
      Tier: limits?.tiers ? (loads.tier === "feeder" ? "Feeder" : "Distribution") : null,
      Decision: sized && !casing ? (dashed ? "Leased" : "Built") : name,
      Size: sized ? (count > 1 ? `${count} × ${size}` : size) : null,
      Flow: quantity(flow),
      ...(loads ? linkLoads(limits, loads, flow) : {}),
      Cost: currency + amount(cost),
      "Of that, digging": dig ? currency + amount(dig) : null,
    };
  });
  if (!figures.length) figures.push({ Decision: "Not used in this plan" });
  figures.at(-1).Length = links.metres[link] === null ? null : distance(links.metres[link], longHaul);
  return [element("h3", "", name || ends), name ? element("p", "", ends) : "", ...figures.map(facts)];
}

function describeStreet({ currency }, plan, street, links) {
  const uses = links.map((link) => plan.uses.get(link));
  const cost = uses.reduce((total, use) => total + use.cost, 0);
  const figures = {
    Links: quantity(links.length),
    "Greatest flow": quantity(uses.reduce((most, use) => Math.max(most, use.flow), 0)),
    Cost: currency + amount(Number(cost.toPrecision(10))),
  };
  return [element("h3", "", street), facts(figures)];
}

function describeNode(data, plan, node) {
  const { nodes, currency } = data;
  const stations = plan.loads?.at.get(node);
  if (stations) return stations.flatMap((station) => describeStation(data, station));
  const demand = nodes.demand[node];
  let role = demand ? (plan.pairs ? "End of a pair" : "Site") : "Node";
  if (plan.closed.includes(node)) role = demand ? "Site, and not opened" : "Not opened";
  if (plan.declined.has(node)) role = "Left out by choice";
  if (plan.facilities.includes(node)) role = "Facility";
  if (plan.sources.includes(node)) role = "Source";
  if (nodes.leftOut.includes(node)) role = "Left out, for lack of a route";
  const words = [demand ? `${role}, with demand ${quantity(demand)}` : role];
  if (nodes.revenue?.[node]) words.push(`Revenue if served: ${currency}${amount(nodes.revenue[node])}`);
  if (plan.opened.has(node)) {
    const { flow, cost } = plan.opened.get(node);
    words.push(`Supplies ${quantity(flow)}, and costs ${currency}${amount(cost)}`);
  }
  const names = [nodes.name?.[node], nodes.label[node]].filter(Boolean);
  return [...names, ...words].map((text, i) => element(i ? "p" : "h3", "", text));
}

function describeRoute(data, plan, route) {
  const { links, nodes, pens, longHaul, currency } = data;
  const rented = route.links.filter((link) => pens[plan.uses.get(link).kind].dashed);
  const measured = route.links.every((link) => links.metres[link] !== null);
  const sum = (among, value) => among.reduce((total, link) => total + value(link), 0);
  const extent = (among) =>
    measured
      ? distance(sum(among, (link) => links.metres[link]), longHaul)
      : counted(among.length, "link");
  const unitRent = sum(rented, (link) => plan.uses.get(link).cost / plan.uses.get(link).flow);
  const rent = Number((route.demand * unitRent).toPrecision(10));
  if (plan.loads) return describeFeed(data, plan, route, extent);
  const rents = rented.length > 0 || plan.uses.values().next().value.size === undefined;
  return facts({
    [plan.pairs ? "To" : "Source"]: nodes.label[route.to],
    Facility: plan.facilities.includes(route.via) ? nodes.label[route.via] : null,
    Traffic: plan.pairs ? quantity(route.demand) : null,
    Route: extent(route.links),
    "Of that, rented": rents ? extent(rented) : null,
    "Its rent": rents && route.demand ? currency + amount(rent) : null,
  });
}

/** A choice between all of a node's pairs and any one of them. */
function pairChooser({ nodes }, routes, choose) {
  const names = routes.map(({ to, demand }) => `To ${nodes.label[to]} (${quantity(demand)})`);
  const options = [`All ${counted(routes.length, "pair")}`, ...names];
  const chooser = element("select", "", ...options.map((text) => element("option", "", text)));
  chooser.setAttribute("aria-label", "The pair whose route is shown");
  chooser.addEventListener("change", () => {
    choose(chooser.selectedIndex ? [routes[chooser.selectedIndex - 1]] : routes);
  });
  return chooser;
}
