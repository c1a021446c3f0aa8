"use strict";

// The address holds the choice on the tree, so the menu scrolls without changing it.
for (const entry of document.querySelectorAll("nav a")) {
  entry.addEventListener("click", (event) => {
    event.preventDefault();
    const heading = document.getElementById(entry.hash.slice(1));
    heading.tabIndex = -1;
    heading.focus({ preventScroll: true });
    heading.scrollIntoView();
  });
}

for (const figure of document.querySelectorAll("figure")) {
  const save = Object.assign(document.createElement("a"), {
    className: "save", href: "#", download: figure.dataset.file, textContent: `Save ${figure.dataset.file}`,
  });
  save.addEventListener("click", () => {
    const text = new XMLSerializer().serializeToString(figure.querySelector("svg"));
    save.href = URL.createObjectURL(new Blob([text], { type: "image/svg+xml" }));
  });
  figure.append(save);
}
