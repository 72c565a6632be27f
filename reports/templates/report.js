"use strict";

function saveSvg(figure) {
  const svg = figure.querySelector("svg").cloneNode(true);
  svg.removeAttribute("class");
  const text = '<?xml version="1.0" encoding="utf-8"?>\n' + new XMLSerializer().serializeToString(svg);
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([text], { type: "image/svg+xml" }));
  link.download = `${figure.dataset.name}.svg`;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

// The browser writes the PDF: it prints this figure alone, on a page of the figure's size.
function savePdf(figure) {
  const sheet = document.createElement("div"), style = document.createElement("style");
  const svg = figure.querySelector("svg"), home = svg.parentNode, title = document.title;
  const size = `${svg.getAttribute("width")} ${svg.getAttribute("height")}`;
  style.textContent = `@page { size: ${size}; margin: 0; @top-right { content: none; } @bottom-right { content: none; } }
    @media print { body > :not(#sheet) { display: none; } #sheet { height: 100vh; overflow: hidden; } }`;
  sheet.id = "sheet";
  sheet.append(svg);
  document.body.append(sheet);
  document.head.append(style);
  document.title = figure.dataset.name;
  addEventListener("afterprint", () => {
    home.prepend(svg);
    sheet.remove();
    style.remove();
    document.title = title;
  }, { once: true });
  print();
}

const actions = { svg: saveSvg, pdf: savePdf, print: () => print() };
for (const button of document.querySelectorAll("button[data-action]")) {
  button.hidden = false;
  button.addEventListener("click", () => actions[button.dataset.action](button.closest("figure")));
}

// A phone shows no scroll bar, so say when a table or a plot goes on past the edge.
for (const box of document.querySelectorAll(".scroll")) {
  const cue = Object.assign(document.createElement("p"), { className: "scroll-cue screen-only", hidden: true });
  cue.textContent = `Scroll sideways for ${box.querySelector("table") ? "more columns" : "the rest of the plot"} →`;
  box.before(cue);
  new ResizeObserver(() => { cue.hidden = box.scrollWidth <= box.clientWidth + 1; }).observe(box);
}
