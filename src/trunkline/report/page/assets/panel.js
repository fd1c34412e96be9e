// What the map says of a link or a node: briefly beside the pointer, and in full after a click.

function describeLink({ links, nodes, pens, longHaul }, plan, link) {
  const use = plan.uses.get(link);
  const ends = `${nodes.label[links.tail[link]]} – ${nodes.label[links.head[link]]}`;
  const name = links.name[link];
  return [
    element("h3", "", name || ends),
    name ? element("p", "", ends) : "",
    facts({
      Decision: use ? pens[use.kind].name : "Not used at this ratio",
      Flow: use ? quantity(use.flow) : null,
      Cost: use ? amount(use.cost) : null,
      Length: links.metres[link] === null ? null : distance(links.metres[link], longHaul),
    }),
  ];
}

function describeNode({ nodes }, plan, node) {
  const demand = nodes.demand[node];
  let role = demand ? (plan.pairs ? "End of a pair" : "Site") : "Node";
  if (plan.sources.includes(node)) role = "Source";
  if (nodes.leftOut.includes(node)) role = "Left out, for lack of a route";
  const words = demand ? `${role}, with demand ${quantity(demand)}` : role;
  const names = [nodes.name?.[node], nodes.label[node]].filter(Boolean);
  return [...names, words].map((text, i) => element(i ? "p" : "h3", "", text));
}

function describeRoute({ links, nodes, longHaul }, plan, route) {
  const rented = route.links.filter((link) => plan.uses.get(link).kind === RENTED);
  const measured = route.links.every((link) => links.metres[link] !== null);
  const sum = (among, value) => among.reduce((total, link) => total + value(link), 0);
  const extent = (among) =>
    measured
      ? distance(sum(among, (link) => links.metres[link]), longHaul)
      : counted(among.length, "link");
  const unitRent = sum(rented, (link) => plan.uses.get(link).cost / plan.uses.get(link).flow);
  return facts({
    [plan.pairs ? "To" : "Source"]: nodes.label[route.to],
    Traffic: plan.pairs ? quantity(route.demand) : null,
    Route: extent(route.links),
    "Of that, rented": extent(rented),
    "Its rent": route.demand ? amount(Number((route.demand * unitRent).toPrecision(10))) : null,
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
