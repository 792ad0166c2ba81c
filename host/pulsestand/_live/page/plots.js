// Axes and lines on a canvas. The server has thinned the data.

const MEASURED = "#0b5fa5", MODEL = "#e08214";
const SERIES = [MEASURED, "#1a7f37", "#7b3294", "#b2182b", "#4d4d4d", "#008b8b"];

function ticks(low, high, count) {
  const rough = (high - low) / count, power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough);
  const found = [];
  for (let n = Math.ceil(low / step - 1e-9); n * step <= high + step * 1e-9; n++) found.push(Number((n * step).toPrecision(6)));
  return found;
}

// Clears the canvas, draws its axes, and returns a function that draws a line in them.
function axes(canvas, [left, right], [bottom, top], xTitle, yTitle) {
  const scale = devicePixelRatio, width = canvas.clientWidth, height = canvas.clientHeight;
  const pixels = [Math.round(width * scale), Math.round(height * scale)];
  if (canvas.width !== pixels[0] || canvas.height !== pixels[1]) [canvas.width, canvas.height] = pixels;
  const pen = canvas.getContext("2d");
  const X = (x) => 42 + ((x - left) / (right - left)) * (width - 58);
  const Y = (y) => height - 36 - ((y - bottom) / (top - bottom)) * (height - 56);
  pen.setTransform(scale, 0, 0, scale, 0, 0);
  pen.clearRect(0, 0, width, height);
  Object.assign(pen, { font: "13px sans-serif", fillStyle: "#333", strokeStyle: "#e0e0e0", lineWidth: 1, lineJoin: "bevel" });
  pen.setLineDash([]);
  pen.beginPath();
  pen.textAlign = "center";
  for (const x of ticks(left, right, width / 80)) {
    pen.moveTo(X(x), Y(bottom));
    pen.lineTo(X(x), Y(top));
    pen.fillText(figure(x), X(x), height - 21);
  }
  pen.textAlign = "right";
  for (const y of ticks(bottom, top, height / 35)) {
    pen.moveTo(X(left), Y(y));
    pen.lineTo(X(right), Y(y));
    pen.fillText(figure(y), 36, Y(y) + 4);
  }
  pen.stroke();
  pen.fillText(xTitle, X(right), height - 4);
  pen.textAlign = "left";
  pen.fillText(yTitle, 42, 13);

  return (xs, ys, color, { dashed = false, dots = false, gap = Infinity, dense = false } = {}) => {
    Object.assign(pen, { strokeStyle: color, fillStyle: color, lineWidth: dense ? 1 / scale : 1.6 }); // hairlines draw much faster
    pen.setLineDash(dashed ? [6, 4] : []);
    pen.beginPath();
    xs.forEach((x, n) => pen[n && x - xs[n - 1] < gap ? "lineTo" : "moveTo"](X(x), Y(ys[n])));
    pen.stroke();
    if (dots) xs.forEach((x, n) => pen.fillRect(X(x) - 3, Y(ys[n]) - 3, 6, 6));
  };
}

function drawScope(canvases, scope, withModel) {
  [tr("Pressure, MPa"), tr("Displacement, mm")].slice(0, canvases.length).forEach((title, channel) => {
    const [time, values] = scope.measured[channel], limit = scope.limits[channel];
    // The scale stands still, unless the signal leaves it. Then it grows in whole steps.
    const step = limit / 6;
    const low = Math.min(0, step * Math.ceil(Math.min(0, ...values) / step - 0.7)) - 0.3 * step;
    const high = Math.max(limit, step * Math.ceil(Math.max(0, ...values) / step));
    const line = axes(canvases[channel], [scope.start, scope.start + scope.span], [low, high], tr("ms"), title);
    const travel = values.reduce((sum, value, n) => sum + Math.abs(value - (values[n - 1] ?? value)), 0);
    line(time, values, MEASURED, { gap: 2.5 * scope.interval, dense: travel > 40 * (high - low) }); // lost samples show as a gap
    if (withModel && scope.model) line(...scope.model[channel], MODEL, { dashed: true });
  });
}

function drawCurves(canvases, points) {
  const names = [...new Set(points.map((point) => point[0]))];
  const reach = (column) => [0, 1.12 * Math.max(1e-3, ...points.map((point) => point[column]))];
  [tr("Frequency, Hz"), tr("Stroke, mm")].slice(0, canvases.length).forEach((title, n) => {
    const line = axes(canvases[n], reach(1), reach(n + 2), tr("Flow, L/min"), title);
    names.forEach((name, number) => {
      const own = points.filter((point) => point[0] === name);
      line(own.map((point) => point[1]), own.map((point) => point[n + 2]), SERIES[number % SERIES.length], { dots: true });
      if (n === canvases.length - 1) canvases[n].getContext("2d").fillText(name.slice(0, 40), 52, canvases[n].clientHeight - 44 - 15 * number);
    });
  });
}
