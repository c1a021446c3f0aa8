
// Leads from a branch to its significant changes, and from a change to its family's genes on the tree.
function linkChanges(root) {
  const table = root.querySelector(".searchable");
  const branches = root.querySelector("select");
  const figure = root.querySelector("figure");
  const links = hiddenRows(root, "links");
  const histories = hiddenRows(root, "histories");
  const rows = hiddenRows(table, "rows");

  const names = new Map(links.map(([node], number) => [node, rows[number][1]]));
  const compare = new Intl.Collator("en", { numeric: true }).compare;
  for (const [node, name] of [...names].sort((a, b) => compare(a[1], b[1]))) branches.add(new Option(name, node));
  const restrict = () => table.restrict((number) => branches.value === "" || links[number][0] === branches.value);
  branches.addEventListener("change", restrict);

  for (const text of document.querySelectorAll("svg [data-node]")) {
    if (figure.contains(text) || !names.has(text.dataset.node)) continue;
    text.classList.add("link");
    text.addEventListener("click", () => {
      branches.value = text.dataset.node;
      restrict();
      root.scrollIntoView();
    });
  }

  function draw({ number, cells }) {
    const history = links[number][1];
    const genes = histories[history] ?? [];
    const changed = links.filter((link) => link[1] === history).map(([node]) => node);
    for (const text of figure.querySelectorAll("[data-node]")) {
      text.textContent = genes[text.dataset.node] ?? "";
      text.classList.toggle("changed", genes.length > 0 && changed.includes(text.dataset.node));
    }
    figure.querySelector("figcaption").textContent = genes.length === 0
      ? `To keep this page small it lacks ${cells[0]}, which is in ancestors.tsv.`
      : `The genes of ${cells[0]}. Ancestors have their means, given its significant changes, which are on the branches that lead to the coloured numbers.`;
    figure.hidden = false;
  }
  table.addEventListener("pick", (event) => {
    draw(event.detail);
    figure.scrollIntoView({ block: "nearest" });
  });
  draw({ number: 0, cells: rows[0] });
}

document.querySelectorAll(".linked").forEach(linkChanges);
