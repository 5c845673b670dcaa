// Draws each figure that the page carries as JSON.
for (const source of document.querySelectorAll("script[data-chart]")) {
  const { data, layout } = JSON.parse(source.textContent);
  const target = document.getElementById(source.dataset.chart);
  // On a phone, dragging scrolls the page, and the legend would leave no room above the lines.
  if (window.innerWidth < 700) {
    layout.dragmode = false;
    Object.assign(layout.legend, { y: -0.15, yanchor: "top", font: { size: 11 } });
  }
  Plotly.newPlot(target, data, layout, { displayModeBar: false, responsive: true });
}
