// Draws each <canvas data-chart="ID"> from the JSON in the element with that id (see sellers/web/charts.py).
const COLOURS = ["#155e95", "#b45309", "#15803d", "#7e22ce", "#be123c", "#475569"];

function draw(canvas) {
  const chart = JSON.parse(document.getElementById(canvas.dataset.chart).textContent);
  Chart.defaults.font.family = "Inter, sans-serif";
  new Chart(canvas, chart.across ? partsChart(chart) : seriesChart(chart));
}

function partsChart(chart) {
  const values = chart.series[0].values.map(Number);
  return {
    type: "bar",
    data: {
      labels: chart.labels,
      datasets: [{ label: chart.unit, data: values, backgroundColor: values.map((value) => COLOURS[value > 0 ? 1 : 0]) }],
    },
    options: {
      indexAxis: "y",
      animation: false,
      maintainAspectRatio: false,
      plugins: { legend: { display: false } },
      scales: {
        x: { title: { display: true, text: chart.unit }, grid: { color: (line) => (line.tick?.value === 0 ? "#566173" : "#e2e5ea") } },
        y: { grid: { display: false } },
      },
    },
  };
}

// A series with a unit of its own gets an axis on the right. Both axes are then centred, so that their zeros meet.
function valueAxes(chart) {
  const own = chart.series.find((series) => series.own_unit);
  const y = { title: { display: true, text: chart.unit } };
  if (!own) return { y };
  const centred = (shown) => {
    const most = Math.max(1, ...shown.flatMap((series) => series.values.map((value) => Math.abs(Number(value)))));
    return { suggestedMin: -most, suggestedMax: most };
  };
  return {
    y: { ...y, ...centred(chart.series.filter((series) => series !== own)) },
    own: { position: "right", grid: { display: false }, title: { display: true, text: own.own_unit }, ...centred([own]) },
  };
}

function seriesChart(chart) {
  return {
    data: {
      labels: chart.labels,
      datasets: chart.series.map((series, index) => ({
        label: series.label,
        type: series.style === "bar" ? "bar" : "line",
        data: series.values.map((value) => (value === null ? null : Number(value))),
        borderColor: COLOURS[index % COLOURS.length],
        backgroundColor: COLOURS[index % COLOURS.length] + (series.style === "bar" ? "66" : ""),
        borderDash: series.style === "dashed" ? [6, 4] : [],
        borderWidth: series.style === "bar" ? 0 : 2,
        pointRadius: series.style === "dashed" ? 0 : 2,
        yAxisID: series.own_unit ? "own" : "y",
        grouped: !chart.in_turn,
        order: series.style === "bar" ? 1 : 0,
      })),
    },
    options: {
      animation: false,
      maintainAspectRatio: false,
      interaction: { mode: "index", intersect: false },
      plugins: { legend: { position: "bottom", labels: { boxHeight: 10, boxWidth: 20, sort: (a, b) => a.datasetIndex - b.datasetIndex } } },
      scales: { x: { grid: { display: false } }, ...valueAxes(chart) },
    },
  };
}

document.addEventListener("DOMContentLoaded", () => document.querySelectorAll("canvas[data-chart]").forEach(draw));
