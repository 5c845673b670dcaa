// Draws each figure that the page carries as JSON.

// A window narrower than this, in pixels, is taken to be a phone.
const PHONE_WIDTH = 700;

for (const script of document.querySelectorAll("script[data-chart]")) {
  const { data, layout } = JSON.parse(script.textContent);
  const container = document.getElementById(script.dataset.chart);
  if (window.innerWidth < PHONE_WIDTH) {
    // Dragging scrolls the page instead of zooming.
    layout.dragmode = false;
    // The legend goes below the chart, because it would leave no room above the lines.
    Object.assign(layout.legend, { y: -0.15, yanchor: "top", font: { size: 11 } });
  }
  Plotly.newPlot(container, data, layout, { displayModeBar: false, responsive: true });
}
