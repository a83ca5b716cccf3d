// Draws the charts, and points each download at the copy that downloads.py packed into the page.
(() => {
  const PRINTED_WIDTH = 940;
  const config = { displaylogo: false, responsive: true, modeBarButtons: [["toImage", "resetScale2d"]] };
  const charts = [...document.querySelectorAll(".chart")];
  const links = document.querySelectorAll("a[download]");

  function draw(chart) {
    const { data, layout } = JSON.parse(chart.firstChild.textContent);
    chart.replaceChildren();
    return Plotly.newPlot(chart, data, layout, config);
  }

  async function unpack([name, text]) {
    const bytes = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
    const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
    const type = { csv: "text/csv", geojson: "application/geo+json", yaml: "application/yaml" }[name.split(".").pop()];
    const address = URL.createObjectURL(new Blob([await new Response(stream).blob()], { type }));
    for (const link of links) if (link.download === name) link.href = address;
  }

  const packed = JSON.parse(document.getElementById("packed").textContent);
  for (const link of links) {
    if (!(link.download in packed)) link.append(`: too large for the page, see ${link.getAttribute("href")}`);
  }
  Promise.all([...Object.entries(packed).map(unpack), ...charts.map(draw)]).then(() => {
    document.body.classList.add("ready");
  });

  // Paper is not as wide as the window was.
  addEventListener("beforeprint", () => charts.forEach((each) => Plotly.relayout(each, { width: PRINTED_WIDTH })));
  addEventListener("afterprint", () => charts.forEach((each) => Plotly.relayout(each, { width: null })));
})();
