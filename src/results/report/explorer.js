
// The tree to explore. All that it shows follows from the data and from the choice in the address: a branch, a
// family, a term, a trait, the words searched for, and the clades that were folded or opened.
function explore(root, data) {
  const colours = { ink: "#1c2733", grey: "#5f6b78", up: "#0072b2", down: "#d55e00", chosen: "#fff3c4" };
  const panel = root.querySelector("#chosen");
  const search = root.querySelector("input");
  const figure = root.querySelector("figure");
  const pageSize = 15;

  const nodes = data.nodes.map((node, number) => ({ ...node, number, changes: [], enriched: [], size: 1, depth: 0 }));
  const order = data.order.map((number) => nodes[number]);
  for (const node of order) {
    node.children = node.children.map((number) => Object.assign(nodes[number], { parent: node }));
    if (node.parent) node.depth = node.parent.depth + (node.length === null ? 1 : node.length);
  }
  for (const node of [...order].reverse()) {
    node.children.sort((a, b) => a.size - b.size);
    if (node.children.length > 0) node.size = node.children.reduce((sum, child) => sum + child.size, 0);
  }
  const families = data.families.map(([number, name, about, history, genes]) => ({ number, name, about, history, genes, changes: [] }));
  const byNumber = new Map(families.map((family) => [family.number, family]));
  const byName = (items) => new Map([...items].reverse().map((item) => [item.name, item]));
  const [familyNamed, nodeNamed] = [byName(families), byName(nodes)];
  const terms = new Map(Object.entries(data.terms).map(([name, [about, members]]) => [name, { name, about, members }]));
  const traits = new Map(data.traits);
  const changes = data.changes.map(([family, node, isUp, before, after, q]) => ({ family: byNumber.get(family), node: nodes[node], isUp, before, after, q }));
  for (const change of changes) {
    change.node.changes.push(change);
    if (change.family) change.family.changes.push(change);
  }
  for (const [term, node, isUp, count, q] of data.enriched) nodes[node].enriched.push({ term: terms.get(term), isUp, count, q });

  // Per node: a genome's count, which may be "?", or an ancestor's mean genes and probability of presence.
  function historyOf(family) {
    const cells = new Array(nodes.length);
    let place = 0;
    for (const run of family.history.split(" ")) {
      const [cell, times = 1] = run.split("*");
      const [genes, present = Math.min(genes, 1)] = cell.split(",");
      for (let i = 0; i < Number(times); i++) cells[data.order[place++]] = { genes, present: Number(present) };
    }
    return cells;
  }

  const choice = () => Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
  const address = (wanted) => "#" + new URLSearchParams(Object.entries(wanted).filter(([, value]) => value));
  // A new choice keeps only how the tree looks.
  const choosing = (wanted) => address({ trait: choice().trait, toggled: choice().toggled, ...wanted });

  function element(tag, attributes, ...content) {
    const made = tag.startsWith("svg:") ? document.createElementNS("http://www.w3.org/2000/svg", tag.slice(4)) : document.createElement(tag);
    for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
    made.append(...content);
    return made;
  }
  const link = (text, wanted) => element("a", { href: choosing(wanted) }, text);
  const familyLink = (family, keep) => link(family.name, { ...keep, family: family.name });
  const paragraph = (...content) => element("p", {}, ...content);
  const whole = (value) => Math.round(value).toLocaleString("en");
  const ranged = ([mean, low, high]) => whole(mean) + (Math.round(low) < Math.round(high) ? ` (${whole(low)}–${whole(high)})` : "");
  const direction = (isUp) => (isUp ? "expansion" : "contraction");

  // The first items as a table, and a link to more.
  function listing(title, headings, items, cellsOf) {
    if (items.length === 0) return [];
    const shown = Number(choice().rows) || pageSize;
    const line = (tag, cells) => element("tr", {}, ...cells.map((cell) => element(tag, {}, cell)));
    const table = element("table", {}, element("thead", {}, line("th", headings)),
      element("tbody", {}, ...items.slice(0, shown).map((item) => line("td", cellsOf(item)))));
    const more = element("a", { href: address({ ...choice(), rows: 4 * shown }), "data-key": title }, "Show more");
    return [element("h4", {}, `${title}: ${whole(items.length)}`), table, items.length > shown ? more : ""];
  }

  function changeListing(title, listed, keep) {
    const kept = listed.filter((change) => change.family);
    return listing(title, ["Family", "Branch to", "Genes", "q"], kept, ({ family, node, before, after, q }) => [
      element("span", {}, familyLink(family, keep), " ", element("small", {}, family.about)),
      link(node.name, { branch: node.name }), `${before.toFixed(1)} → ${after.toFixed(1)}`, q]);
  }

  const familyListing = (title, listed, keep) => listing(title, ["Family", "Description"], listed, (family) => [familyLink(family, keep), family.about]);

  function searchPanel(text) {
    const wanted = text.trim().toLowerCase();
    const words = wanted.split(/\s+/);
    const found = (items, textOf) => items.filter((item) => {
      const own = textOf(item).toLowerCase();
      return words.every((word) => own.includes(word));
    }).map((item) => [item, item.name.toLowerCase() === wanted ? 0 : ` ${item.genes || ""}`.toLowerCase().includes(` ${wanted} `) ? 1 : 2])
      .sort((a, b) => a[1] - b[1]).map(([item]) => item);
    const setAside = Object.entries(data.setAside).flatMap(([reason, names]) => names.map((name) => ({ name, reason })));
    const lists = [
      [found(nodes, (node) => node.name), (items) => listing("Genomes and ancestors", ["Name"], items, (node) => [link(node.name, { branch: node.name })])],
      [found(families, (family) => `${family.name} ${family.about} ${family.genes || ""}`), (items) => familyListing("Families", items, {})],
      [found([...terms.values()], (term) => `${term.name} ${term.about}`),
        (items) => listing("Enriched terms", ["Term", "Description"], items, (term) => [link(term.name, { term: term.name }), term.about])],
      [found(setAside, (each) => each.name), (items) => listing("Set aside", ["Family", "Because it has"], items, (each) => [each.name, each.reason])],
    ].filter(([items]) => items.length > 0);
    const isExact = ([items]) => Number(items[0].name.toLowerCase() === wanted);
    const parts = lists.sort((a, b) => isExact(b) - isExact(a)).flatMap(([items, show]) => show(items));
    if (parts.length === 0) parts.push(paragraph("Nothing matches."));
    if (families.length < data.familyCount) {
      parts.push(paragraph(`This page holds the ${whole(families.length)} families that changed most. ` +
        "“genetide figure FOLDER --family NAME --out family.svg” draws any other."));
    }
    if (families.some((family) => family.genes === undefined)) {
      parts.push(paragraph("Not all genes fit on this page; background_genes.tsv has their families."));
    }
    return parts;
  }

  function branchPanel(node, show) {
    const kinds = ["Genes", "Families", "Gained", "Lost", "Expanded", "Contracted"].slice(0, node.parent ? 6 : 2);
    const parts = [element("h3", {}, node.parent ? `The branch to ${node.name}` : node.name),
      element("table", { id: "totals" }, ...kinds.map((kind, i) => element("tr", {}, element("td", {}, kind), element("td", {}, ranged(node.totals[i])))))];
    if (node.unusual) parts.push(paragraph(`The genome ${node.unusual}.`));
    if (!node.parent) return parts;
    const keep = { branch: node.name, show };
    const isShown = (isUp) => !show || show === direction(isUp);
    if (show) parts.push(paragraph(link("Show both directions", { branch: node.name })));
    const significant = node.changes.filter((change) => isShown(change.isUp));
    parts.push(...changeListing(`Significant ${show || "change"}s`, significant, keep));
    if (data.hasTests && significant.length === 0) parts.push(paragraph(`No ${show || "change"} is significant here.`));
    parts.push(...listing("Enriched functions", ["Term", "Among", "Families", "q"], node.enriched.filter((each) => isShown(each.isUp)), (each) => [
      element("span", {}, link(each.term.name, { ...keep, term: each.term.name }), " ", element("small", {}, each.term.about)),
      `${direction(each.isUp)}s`, each.count, each.q]));
    if (!node.rises) {
      node.rises = families.map((family) => {
        const history = historyOf(family);
        return family.history ? history[node.number].present - history[node.parent.number].present : 0;
      });
    }
    if (isShown(true)) parts.push(...familyListing("Probably gained", families.filter((_, i) => node.rises[i] >= 0.9), keep));
    if (isShown(false)) parts.push(...familyListing("Probably lost", families.filter((_, i) => node.rises[i] <= -0.9), keep));
    return parts;
  }

  function termPanel(term, keep) {
    const members = term.members.map((name) => familyNamed.get(name)).filter(Boolean);
    const changed = members.flatMap((family) => family.changes).filter((change) => !keep.branch || change.node.name === keep.branch);
    return [element("h3", {}, term.name), paragraph(term.about), ...changeListing("Significant changes", changed, keep),
      ...familyListing("All families with this term", members, keep)];
  }

  function familyPanel(family) {
    const own = [...terms.values()].filter((term) => term.members.includes(family.name));
    return [element("h3", {}, family.name), paragraph(family.about),
      ...listing("Significant changes", ["Branch to", "Change", "Genes", "q"], family.changes, ({ node, isUp, before, after, q }) => [
        link(node.name, { branch: node.name }), direction(isUp), `${before.toFixed(1)} → ${after.toFixed(1)}`, q]),
      ...listing("Enriched terms", ["Term", "Description"], own, (term) => [link(term.name, { term: term.name }), term.about])];
  }

  function panelOf({ q, branch, show, term, family, trait }) {
    if (q && q.trim()) return searchPanel(q);
    const parts = [];
    if (family || branch || term) parts.push(paragraph(link("← Whole tree", {})));
    if (traits.size > 0) {
      const menu = element("select", { "data-key": "trait" }, new Option("none", ""),
        ...[...traits.keys()].map((name) => new Option(name, name, false, name === trait)));
      menu.addEventListener("change", () => { location.hash = address({ ...choice(), trait: menu.value }); });
      parts.push(paragraph(element("label", {}, "Trait beside the genomes ", menu)));
    }
    if (family) parts.push(...(familyNamed.has(family) ? familyPanel(familyNamed.get(family)) : searchPanel(family)));
    if (terms.has(term)) return [...parts, ...termPanel(terms.get(term), { branch, term })];
    if (nodeNamed.has(branch)) return [...parts, ...branchPanel(nodeNamed.get(branch), show)];
    if (family) return parts;
    return [...parts, ...(changes.length > 0 ? changeListing("Significant changes", changes, {}) : familyListing("Families, by their changes", families, {}))];
  }

  // What stands after a node's name, as pieces of text with a colour and a choice.
  function labelsOf(node, family, history) {
    if (history) {
      const { genes, present } = history[node.number];
      const change = family.changes.find((each) => each.node === node);
      const text = node.children.length === 0 ? genes : `${Number(genes).toFixed(2)} (${present.toFixed(2)})`;
      return [[text, change ? colours[change.isUp ? "up" : "down"] : present >= 0.5 ? colours.ink : colours.grey]];
    }
    if (!node.parent) return [];
    return [true, false].map((isUp) => {
      const significant = node.changes.filter((change) => change.isUp === isUp).length;
      const all = node.totals[isUp ? 2 : 3][0] + node.totals[isUp ? 4 : 5][0];
      return [(isUp ? "+" : "−") + whole(all) + (significant > 0 ? ` (${significant})` : ""), colours[isUp ? "up" : "down"],
        { branch: node.name, show: direction(isUp) }];
    });
  }

  // Every node has a row of its own, between its subtrees, so no two texts can meet.
  function drawTree(chosen) {
    const family = familyNamed.get(chosen.family);
    const history = family && family.history ? historyOf(family) : null;
    const toggled = new Set((chosen.toggled || "").split(".").filter(Boolean).map(Number));
    const path = new Set();
    for (let node = nodeNamed.get(chosen.branch); node; node = node.parent) path.add(node.parent);
    const isFolded = (node) => node.children.length > 0 && node.folded !== toggled.has(node.number) && !path.has(node);
    const rows = [];
    for (const pending = [[order[0], true]]; pending.length > 0;) {
      const [node, isWhole] = pending.pop();
      const parts = isWhole && !isFolded(node) ? node.children.map((child) => [child, true]) : [];
      if (parts.length === 0) rows.push(node);
      else pending.push(...parts.slice(Math.ceil(parts.length / 2)).reverse(), [node, false], ...parts.slice(0, Math.ceil(parts.length / 2)).reverse());
    }
    const step = rows.length > 40 ? 15 : 19;
    const scale = Math.max(0.45 * figure.clientWidth, 140) / (Math.max(...rows.map((node) => node.depth)) || 1);
    rows.forEach((node, row) => Object.assign(node, { x: 8 + scale * node.depth, y: step * (row + 0.7) }));
    const height = step * (rows.length + 0.5);
    const svg = element("svg:svg", { height, "font-family": "Helvetica, Arial, sans-serif", "font-size": 12, "aria-label": "The tree" });
    for (const node of rows) {
      const { x, y, parent, name } = node;
      if (name === chosen.branch) svg.prepend(element("svg:rect", { y: y - step / 2, width: "100%", height: step, fill: colours.chosen }));
      if (parent) svg.append(element("svg:path", { d: `M${parent.x},${parent.y}V${y}H${x}`, fill: "none", stroke: colours.ink }));
      const cells = node.children.length === 0 && traits.get(chosen.trait);
      const toggle = [...toggled].filter((number) => number !== node.number).concat(toggled.has(node.number) ? [] : [node.number]).join(".");
      const pieces = [[name, node.children.length === 0 ? colours.ink : colours.grey, { branch: name, family: chosen.family }],
        ...labelsOf(node, family, history), ...(cells ? [[`[${cells[node.number] || "?"}]`, "#762a83"]] : [])];
      if (node.children.length > 0 && parent && order[0].size > 20 && !path.has(node)) {
        pieces.push([isFolded(node) ? `⊞ ${node.size} genomes` : "⊟", colours.grey, { ...chosen, toggled: toggle }]);
      }
      svg.append(element("svg:text", { x: x + 2, y: y + 4, "data-node": name }, ...pieces.map(([text, fill, wanted], i) => {
        const span = element("svg:tspan", { fill, dx: 6, "font-weight": history && i === 1 ? "bold" : "normal" }, text);
        return wanted ? element("svg:a", { href: choosing(wanted), "data-key": `${node.number}.${i}` }, span) : span;
      })));
    }
    const caption = figure.querySelector("figcaption");
    caption.textContent = (data.preliminary ? "Preliminary. " : "") + (history
      ? `The genes of ${family.name}. An ancestor has its mean, and in brackets the probability that it had any. Significant changes are coloured.`
      : "Families that grew (+) and shrank (−) on the branch to each node; in brackets, significantly. Choose a name or a number.");
    for (const old of figure.querySelectorAll("svg")) old.remove();
    caption.after(svg);
    const box = svg.getBBox();
    svg.setAttribute("width", Math.ceil(Math.max(box.x + box.width + 8, 200)));
  }

  function show() {
    const chosen = choice();
    const key = document.activeElement && document.activeElement.dataset.key;
    const hadFocus = panel.contains(document.activeElement);
    if (search.value !== (chosen.q || "")) search.value = chosen.q || "";
    panel.replaceChildren(...panelOf(chosen));
    drawTree(chosen);
    const again = [...root.querySelectorAll("[data-key]")].find((each) => each.dataset.key === key) || (hadFocus && panel.querySelector("a"));
    if (again) again.focus({ preventScroll: true });
  }

  function showAndScroll() {
    show();
    const mark = figure.querySelector("rect");
    const { top, bottom } = root.getBoundingClientRect();
    if (bottom < 100 || top > innerHeight - 100) root.scrollIntoView();
    if (mark) mark.scrollIntoView({ block: "nearest" });
  }

  // One search is one step of the browser's history, however many keys it takes.
  search.addEventListener("input", () => {
    history[choice().q ? "replaceState" : "pushState"](null, "", choosing({ q: search.value }));
    show();
  });
  search.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && panel.querySelector("td a")) panel.querySelector("td a").click();
  });
  for (const cell of document.querySelectorAll("td[data-choose]")) {
    const wanted = { trait: cell.closest("table").dataset.trait, [cell.dataset.choose]: cell.textContent };
    cell.replaceChildren(element("a", { href: address(wanted) }, cell.textContent));
  }
  addEventListener("hashchange", showAndScroll);
  (location.hash.includes("=") ? showAndScroll : show)();
}

if (document.getElementById("data")) explore(document.getElementById("explorer"), JSON.parse(document.getElementById("data").textContent));
