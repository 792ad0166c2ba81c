// Puts a plot that zooms in the place of each fixed picture that has a view. pages/zooming.py gives the data.
// The picture stays in the page, for print. All words come with the data, and are set only as text.
"use strict";
(() => {
  const page = JSON.parse(document.getElementById("views").textContent);
  const FONT = '12px "Segoe UI", Helvetica, Arial, sans-serif';
  const GREY = "#4d4d4d";
  const MOST_IN_A_KEY = 24;
  const NEAR = 5; // pixels, within which points hide each other
  const WIDTHS = { thin: 1.2, thick: 3, guide: 1.3, dots: 1, low: 1, high: 1 };

  function add(parent, tag, properties = {}) {
    return parent.appendChild(Object.assign(document.createElement(tag), properties));
  }

  function written(value, decimals) {
    const text = value.toFixed(Math.min(Math.max(decimals, 0), 40));
    return (Number(text) ? text : text.replace("-", "")).replace(".", page.mark).replace("-", "−");
  }

  function decoded({ decimals, steps }) {
    let sum = 0;
    return steps.map((step) => (step === null ? null : (sum += step) / 10 ** decimals));
  }

  // The place of the first value that is at least `value`, or else the length.
  function placeOf(values, value) {
    let [low, high] = [0, values.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (values[middle] < value) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  function nearest(values, value) {
    const after = Math.min(placeOf(values, value), values.length - 1);
    return after && value - values[after - 1] < values[after] - value ? after - 1 : after;
  }

  function valueAt({ xs, ys }, x) {
    const after = placeOf(xs, x);
    if (xs[after] === x) return ys[after];
    if (!after || after === xs.length || ys[after] === null || ys[after - 1] === null) return null;
    return ys[after - 1] + ((ys[after] - ys[after - 1]) * (x - xs[after - 1])) / (xs[after] - xs[after - 1]);
  }

  function ends(values, spare) {
    let [low, high] = [Infinity, -Infinity];
    for (const value of values) if (value !== null) [low, high] = [Math.min(low, value), Math.max(high, value)];
    if (low > high) return [0, 1];
    const room = high > low ? (high - low) * spare : Math.abs(high) / 100 || 1;
    return [low === 0 && high > 0 ? 0 : low - room, high + room];
  }

  function axis(label, more) {
    const decimalsOf = (step) => [...Array(40).keys()].find((n) => Math.abs(step.toFixed(n) - step) < step / 1e6);
    const values = (plot, ticks, index, space, step) => ticks.map((tick) => written(tick, decimalsOf(step) ?? 0));
    const line = { stroke: "#e6e6e6", width: 1 };
    return { label, values, font: FONT, labelFont: FONT, labelSize: 18, grid: line, ticks: { ...line, size: 4 }, ...more };
  }

  // One pair of axes. `view` zooms it together with its fellows, and opens the cycles of its points.
  class Panel {
    constructor(parent, data, view) {
      Object.assign(this, { data, view });
      this.lines = data.lines.map((line) => ({ ...line, xs: decoded(line.x), ys: decoded(line.y) }));
      this.read = this.lines.filter((line) => line.look !== "guide").reverse(); // the cursor follows the topmost
      this.marks = [...data.marks].sort((one, other) => one.x - other.x);
      const reached = [
        ...this.lines.flatMap(({ xs }) => [xs[0], xs.at(-1)]),
        ...this.marks.flatMap(({ x, dx }) => [x - dx, x + dx]),
      ];
      this.whole = this.shown = ends([...reached, ...data.x_reach], this.marks.length ? 0.03 : 0);
      this.element = add(parent, "div", { className: this.marks.length ? "panel marked" : "panel" });
      this.element.setAttribute("role", "group");
      this.element.setAttribute("aria-label", `${data.y_label}; ${data.x_label}`);
      this.element.addEventListener("keydown", (event) => this.pressed(event));
      this.element.addEventListener("focusin", () => (view.active = this));
      if (!this.marks.length) this.element.tabIndex = 0;
    }

    draw(height) {
      const blank = [this.whole, [null, null]]; // uPlot draws no axes without a series
      const values = uPlot.join([...this.lines.map(({ xs, ys }) => [xs, ys]), blank]);
      const series = this.lines.map(({ colour, look }) => ({
        stroke: look === "low" || look === "high" ? `${colour}66` : colour, // a shade alone would hide a brief peak
        width: WIDTHS[look],
        ...(look === "dots" ? { paths: () => null, points: { show: true, size: 3, fill: colour } } : {}),
        ...(look === "thin" || look === "dots" ? {} : { points: { show: false } }),
      }));
      const bands = this.lines.flatMap(({ colour, look }, place) =>
        look === "low" ? [{ series: [place + 2, place + 1], fill: `${colour}33` }] : [],
      );
      const widest = (plot, labels) => 12 + 7 * Math.max(5, ...(labels ?? []).map((label) => label.length));
      const back = () => () => this.view.zoom(this, this.whole);
      const options = {
        width: this.element.clientWidth,
        height,
        padding: [8, 16, 0, 0],
        series: [{}, ...series, {}],
        bands,
        scales: { x: { time: false, range: () => this.shown }, y: { range: () => this.heights() } },
        axes: [axis(this.data.x_label, { size: 24, space: 55 }), axis(this.data.y_label, { size: widest })],
        legend: { show: false },
        cursor: { y: false, points: { show: false }, drag: { setScale: false, dist: 4 }, bind: { dblclick: back } },
        hooks: {
          setSelect: [(plot) => this.dragged(plot)],
          setCursor: [(plot) => this.moved(plot)],
          draw: [(plot) => this.drawBars(plot), (plot) => this.placeMarks(plot)],
        },
      };
      this.plot = new uPlot(options, values, this.element);
      this.output = add(this.element, "output");
      this.buttons = this.marks.map((mark, place) => this.button(mark, place));
      this.watcher = new ResizeObserver(() => {
        const width = this.element.clientWidth;
        if (width && width !== this.plot.width) this.plot.setSize({ width, height });
      });
      this.watcher.observe(this.element);
    }

    button(mark, place) {
      const button = add(this.plot.over, "button", { className: "mark", tabIndex: place ? -1 : 0 });
      button.dataset.shape = mark.shape;
      button.style.color = mark.colour;
      button.setAttribute("aria-label", mark.said);
      button.onfocus = () => (this.output.textContent = mark.said);
      button.onmousemove = (event) => {
        const heap = this.under(event);
        this.output.textContent = (heap.find(({ opens }) => opens === this.view.choice.name) ?? heap[0]).said;
      };
      button.onclick = (event) => {
        // Another click on points that hide each other opens the next of them. A key's click has no `detail`.
        const heap = event.detail ? this.under(event) : [mark];
        const chosen = heap[(heap.findIndex(({ opens }) => opens === this.view.choice.name) + 1) % heap.length];
        this.output.textContent = chosen.said;
        this.view.choice.open(chosen.opens);
      };
      return button;
    }

    // The point that is nearest to the mouse, and then those that it hides. Their buttons may overlap.
    under({ clientX, clientY }) {
      const { left, top } = this.plot.over.getBoundingClientRect();
      const away = ({ x, y }) =>
        Math.hypot(this.plot.valToPos(x, "x") + left - clientX, this.plot.valToPos(y, "y") + top - clientY);
      const marks = [...this.marks].reverse().sort((one, other) => away(one) - away(other));
      return marks.filter((mark) => away(mark) < away(marks[0]) + NEAR);
    }

    // The range of y for what is in sight.
    heights() {
      const [low, high] = this.shown;
      const zoomed = this.shown !== this.whole;
      const marks = this.marks.filter(({ x }) => x >= low && x <= high).flatMap(({ y, dy }) => [y - dy, y + dy]);
      const lines = (zoomed && this.read.length ? this.read : this.lines).flatMap((line) => [
        valueAt(line, low),
        ...line.ys.slice(placeOf(line.xs, low), placeOf(line.xs, high)),
        valueAt(line, high),
      ]);
      return ends([...marks, ...lines, ...(zoomed ? [] : this.data.y_reach)], 0.07);
    }

    show([low, high]) {
      const [start, end] = this.whole;
      const width = Math.max(high - low, (end - start) / 1e7, Math.abs(end) / 1e12);
      const from = Math.min(Math.max(low, start), end - width);
      this.shown = width >= (end - start) * (1 - 1e-9) ? this.whole : [from, from + width];
      this.plot.batch(() => this.plot.setScale("x", { min: this.shown[0], max: this.shown[1] }));
      Object.assign(this.element.dataset, { from: this.shown[0], to: this.shown[1] });
    }

    scale(factor, shift = 0) {
      const [low, high] = this.shown;
      const centre = factor !== 1 && this.x >= low && this.x <= high ? this.x : (low + high) / 2;
      this.view.zoom(this, this.shown.map((end) => centre + (end - centre) * factor + shift * (high - low)));
    }

    dragged(plot) {
      const { left, width } = plot.select;
      if (!width) return;
      plot.setSelect({ left: 0, width: 0 }, false);
      this.view.zoom(this, [plot.posToVal(left, "x"), plot.posToVal(left + width, "x")]);
    }

    moved(plot) {
      const { left, event } = plot.cursor;
      if (event === this.event) return; // a redrawing, and no move of the mouse
      this.event = event;
      if (left >= 0) this.view.active = this;
      if (this.read.length) this.view.point(this, left < 0 ? undefined : plot.posToVal(left, "x"));
    }

    // Writes the values at the sample that is nearest to x.
    point(x) {
      const [top] = this.read;
      this.x = x === undefined || !top ? undefined : top.xs[nearest(top.xs, x)];
      if (this.x === undefined) return void (this.output.textContent = "");
      const values = this.read.map((line) => {
        const value = valueAt(line, this.x);
        return `${line.name}: ${value === null ? "–" : written(value, line.y.decimals)}`;
      });
      this.output.textContent = [`${this.data.x_label}: ${written(this.x, top.x.decimals)}`, ...values].join(" · ");
    }

    // By the keyboard: to the next sample, or the next point.
    step(count) {
      const [top] = this.read;
      const xs = top?.xs ?? this.marks.map(({ x }) => x);
      if (!xs.length) return;
      const [low, high] = this.shown;
      const now = top ? nearest(xs, this.x ?? (low + high) / 2) : this.buttons.indexOf(document.activeElement);
      const next = Math.min(Math.max(now + count, 0), xs.length - 1);
      if (xs[next] < low || xs[next] > high) this.scale(1, (xs[next] - low) / (high - low) - 0.5);
      this.x = xs[next];
      if (top) {
        this.plot.setCursor({ left: this.plot.valToPos(this.x, "x"), top: 0 }, false);
        this.view.point(this, this.x);
      } else {
        this.buttons.forEach((button, place) => (button.tabIndex = place === next ? 0 : -1));
        this.buttons[next].focus();
      }
    }

    pressed(event) {
      const far = event.shiftKey ? 20 : 1;
      const action = {
        ArrowLeft: () => this.step(-far),
        ArrowRight: () => this.step(far),
        Home: () => this.step(-Infinity),
        End: () => this.step(Infinity),
        "+": () => this.scale(0.5),
        "=": () => this.scale(0.5),
        "-": () => this.scale(2),
        0: () => this.view.zoom(this, this.whole),
      }[event.key];
      if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      if (!this.read.length) this.x = this.marks[this.buttons.indexOf(document.activeElement)]?.x;
      action();
    }

    drawBars(plot) {
      const { ctx, bbox } = plot;
      const [across, up] = ["x", "y"].map((scale) => (value) => plot.valToPos(value, scale, true));
      ctx.save();
      ctx.beginPath();
      ctx.rect(bbox.left, bbox.top, bbox.width, bbox.height);
      ctx.clip();
      const bar = (colour, left, top, right, bottom) => {
        ctx.fillStyle = colour;
        ctx.fillRect(left - uPlot.pxRatio / 2, top - uPlot.pxRatio / 2, right - left + uPlot.pxRatio, bottom - top + uPlot.pxRatio);
      };
      for (const { x, y, dx, dy, colour } of this.marks) {
        bar(colour, across(x - dx), up(y), across(x + dx), up(y));
        bar(colour, across(x), up(y + dy), across(x), up(y - dy));
      }
      const foot = bbox.top + bbox.height;
      for (const [start, end] of this.data.spans?.[1] ?? []) {
        bar(GREY, across(start), foot - 5 * uPlot.pxRatio, across(end), foot);
      }
      ctx.restore();
    }

    placeMarks(plot) {
      this.marks.forEach(({ x, y }, place) => {
        const button = this.buttons[place];
        button.hidden = x < this.shown[0] || x > this.shown[1];
        button.style.left = `${plot.valToPos(x, "x")}px`;
        button.style.top = `${plot.valToPos(y, "y")}px`;
      });
      const seen = this.buttons.filter((button) => !button.hidden);
      if (seen.length && seen.every((button) => button.tabIndex < 0)) seen[0].tabIndex = 0;
    }
  }

  // The panels of one figure, with their buttons, their key and their notes.
  class View {
    constructor(parent, data) {
      this.element = add(parent, "div", { className: "view" });
      const marked = data.panels.some(({ marks }) => marks.length);
      this.tools = add(this.element, "div", { className: "tools" });
      for (const [sign, word, action] of [
        ["+", "zoomIn", (panel) => panel.scale(0.5)],
        ["−", "zoomOut", (panel) => panel.scale(2)],
        ["←", "left", (panel) => panel.scale(1, -0.5)],
        ["→", "right", (panel) => panel.scale(1, 0.5)],
        [page.words.whole, "whole", () => this.panels.forEach((panel) => panel.show(panel.whole))],
      ]) {
        const onclick = () => action(this.active);
        add(this.tools, "button", { textContent: sign, title: page.words[word], ariaLabel: page.words[word], onclick });
      }
      add(this.tools, "span", { textContent: page.words[marked ? "ofPoints" : "ofLines"] });
      this.addKey(data.panels);
      const grid = add(this.element, "div", { className: "panels" });
      if (data.stacked || data.panels.length === 3) grid.classList.add(data.stacked ? "stacked" : "narrow");
      this.panels = data.panels.map((panel) => new Panel(grid, panel, this));
      for (const panel of this.panels) panel.draw(marked ? 300 : 210);
      [this.active] = this.panels;
      if (data.notes.length) add(this.element, "p", { textContent: data.notes.join(" ") });
      if (!marked) return;
      const underCaption = add(parent.closest("figure"), "div", { className: "screen" });
      this.choice = new Choice(underCaption, "cycles", (name) => this.flag(name));
    }

    addKey(panels) {
      const entries = new Map();
      for (const { lines, marks, spans } of panels) {
        for (const { series, colour, shape } of marks) {
          if (!entries.has(series) || entries.get(series)[2] === "x") entries.set(series, ["mark", colour, shape]);
        }
        for (const { name, colour, look } of lines.filter((line) => line.name)) {
          const ofSeveral = entries.has(name) && entries.get(name)[1] !== colour;
          entries.set(name, [look === "high" ? "low" : look, ofSeveral ? GREY : colour]);
        }
        if (spans) entries.set(spans[0], ["span", GREY]);
      }
      if (entries.size > MOST_IN_A_KEY) return; // the cursor still names each point
      const key = add(this.element, "div", { className: "key" });
      for (const [name, [className, colour, shape]] of entries) {
        const entry = add(key, "span");
        const sign = add(entry, "i", { className });
        sign.style.color = colour;
        if (shape) sign.dataset.shape = shape;
        entry.append(name);
      }
    }

    fellows(panel) {
      return this.panels.filter((other) => other.data.x_label === panel.data.x_label);
    }

    zoom(panel, range) {
      for (const other of this.fellows(panel)) other.show(range === panel.whole ? other.whole : range);
    }

    point(panel, x) {
      for (const other of this.fellows(panel)) other.point(x);
    }

    flag(name) {
      for (const { marks, buttons } of this.panels) {
        marks.forEach(({ opens }, place) => (buttons[place].ariaCurrent = String(opens === name)));
      }
    }

    remove() {
      for (const { plot, watcher } of this.panels) {
        watcher.disconnect();
        plot.destroy();
      }
      this.element.remove();
    }
  }

  // A list of views, and the one that is open under it.
  class Choice {
    constructor(parent, kind, opened = () => {}) {
      this.opened = opened;
      this.element = add(parent, "div", { className: "choice" });
      this.list = add(this.element, "select", { ariaLabel: page.words[kind] });
      this.list.onchange = () => this.open(this.list.value);
      this.list.append(new Option(page.words[kind], ""));
      for (const name of page.choices[kind]) this.list.append(new Option(page.views[name].title, name));
    }

    open(name) {
      this.view?.remove();
      this.name = this.list.value = name;
      this.view = page.views[name]?.panels.length ? new View(this.element, page.views[name]) : undefined;
      this.opened(name);
      (this.view?.active.element ?? this.list).scrollIntoView({ block: "nearest" });
    }
  }

  for (const figure of document.querySelectorAll("figure[data-view]")) {
    const data = page.views[figure.dataset.view];
    if (!data?.panels.length) continue;
    const screen = figure.insertBefore(document.createElement("div"), figure.firstChild);
    screen.className = "screen";
    const { tools } = new View(screen, data);
    const toggle = add(tools, "button", { textContent: page.words.picture, ariaPressed: "false" });
    toggle.onclick = () => (toggle.ariaPressed = String(figure.classList.toggle("fixed")));
    figure.classList.add("zooms"); // last, so that a failure above leaves the picture in sight
  }
  for (const place of document.querySelectorAll("[data-choice]")) new Choice(place, place.dataset.choice);
})();
