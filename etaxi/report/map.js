// The map's controls: the pointer, the list of taxis, the buttons and the time slider.

const REACH_PIXELS = 12;
const DRAG_PIXELS = 4;
const ZOOM_STEP = 1.6;
const WHEEL_PIXELS_A_STEP = 120;
const PLAY_SECONDS = 30;
const MOST_MINUTES_A_SECOND = 10;
// A city's calls have a few strays, far away. Its map opens without them, or the city would be a dot.
const MOST_NODES_SHOWN_WHOLE = 2000;
const STRAY_SHARE = 0.005;
const MOST_TIP_ENTRIES = 3;
const NO_BREAK_SPACE = "\u00a0";

const byId = (id) => document.getElementById(id);

class LiveMap {
  constructor(map, tables) {
    map.routes.forEach((route, index) => Object.assign(route, { number: index + 1 }, tables[`route-${index + 1}`]));
    this.map = map;
    this.view = new View(byId("stage"));
    this.painter = new Painter(map, this.view);
    this.picked = null;
    this.taxis = [];
    this.length = map.routes.reduce((last, route) => Math.max(last, route.departure.at(-1)), 0);
    this.listenToControls();
    this.listenToPointer(byId("stage"));
    this.move((view) => view.fit(map.x, map.y, map.x.length > MOST_NODES_SHOWN_WHOLE ? STRAY_SHARE : 0));
  }

  // Draw at the next frame, however many events come before it.
  redraw(ground) {
    this.groundIsStale ||= ground;
    this.frame ||= requestAnimationFrame(() => {
      const time = byId("time").valueAsNumber;
      this.taxis = (this.picked ? [this.picked] : this.map.routes).map((route) => taxiAt(this.map, route, time));
      if (this.groundIsStale) this.painter.ground(byId("ground"), this.picked);
      this.painter.traffic(byId("traffic"), this.taxis);
      byId("clock").textContent = clockText(this.map, time);
      byId("now").textContent = this.picked ? taxiText(this.map, this.taxis[0]) : fleetText(this.taxis);
      [this.frame, this.groundIsStale] = [0, false];
    });
  }

  move(change) {
    change(this.view);
    byId("tip").hidden = true;
    this.redraw(true);
  }

  // Show the picked taxi's whole route, or else the whole map.
  fit() {
    const { x, y } = this.map;
    const nodes = new Set(this.picked?.nodes).size > 1 ? this.picked.nodes : this.painter.nodes;
    this.move((view) => view.fit(nodes.map((node) => x[node]), nodes.map((node) => y[node])));
  }

  pick(route) {
    this.picked = route;
    byId("pick").value = route?.number ?? "";
    this.redraw(true);
  }

  play(on) {
    const slider = byId("time");
    const minutesASecond = Math.min(this.length / PLAY_SECONDS, MOST_MINUTES_A_SECOND);
    const [began, from] = [performance.now(), slider.valueAsNumber < this.length ? slider.valueAsNumber : 0];
    const advance = () => {
      const time = from + ((performance.now() - began) / 1000) * minutesASecond;
      slider.value = time;
      this.redraw(false);
      if (time < this.length) this.playing = requestAnimationFrame(advance);
      else this.play(false);
    };
    cancelAnimationFrame(this.playing);
    this.playing = on ? requestAnimationFrame(advance) : 0;
    byId("play").textContent = on ? "Pause" : "Play";
  }

  listenToControls() {
    for (const { number, name } of this.map.routes) byId("pick").add(new Option(`${number} ${name}`, number));
    byId("pick").onchange = ({ target }) => this.pick(this.map.routes[target.value - 1] ?? null);
    byId("zoom-in").onclick = () => this.move((view) => view.zoom(ZOOM_STEP));
    byId("zoom-out").onclick = () => this.move((view) => view.zoom(1 / ZOOM_STEP));
    byId("fit").onclick = () => this.fit();
    byId("play").onclick = () => this.play(!this.playing);
    byId("time").max = this.length;
    byId("time").oninput = () => {
      this.play(false);
      this.redraw(false);
    };
    new ResizeObserver(() => this.move((view) => view.measure())).observe(byId("stage"));
  }

  listenToPointer(stage) {
    const pixel = ({ clientX, clientY }) => {
      const { left, top } = byId("ground").getBoundingClientRect();
      return [clientX - left, clientY - top];
    };
    let drag = null;
    stage.onpointerdown = (event) => {
      if (event.button !== 0 || !event.isPrimary) return;
      stage.setPointerCapture(event.pointerId);
      drag = { last: pixel(event), pixels: 0 };
    };
    stage.onpointermove = (event) => {
      if (!event.isPrimary) return;
      const [left, top] = pixel(event);
      if (!drag) return this.showTip(left, top);
      const [right, down] = [left - drag.last[0], top - drag.last[1]];
      drag = { last: [left, top], pixels: drag.pixels + Math.hypot(right, down) };
      this.move((view) => view.pan(right, down));
    };
    stage.onpointerup = (event) => {
      if (drag?.pixels < DRAG_PIXELS) {
        this.pick(this.under(...pixel(event))[0]?.route ?? null);
        this.showTip(...pixel(event));
      }
      drag = null;
    };
    stage.onpointercancel = () => (drag = null);
    // A finger leaves as soon as it has tapped, and its tip must stay.
    stage.onpointerleave = ({ pointerType }) => (byId("tip").hidden ||= pointerType === "mouse");
    const zoom = (event) => {
      event.preventDefault();
      const steps = Math.max(-1, Math.min(1, event.deltaMode ? event.deltaY : event.deltaY / WHEEL_PIXELS_A_STEP));
      this.move((view) => view.zoom(ZOOM_STEP ** -steps, ...pixel(event)));
    };
    stage.addEventListener("wheel", zoom, { passive: false });
  }

  // The taxis near a pixel, and then the stops on the nearest spot. Each has a text, and maybe a route.
  under(left, top) {
    const { map, view } = this;
    const away = (x, y) => Math.hypot(view.left(x) - left, view.top(y) - top);
    const taxis = this.taxis.filter(({ x, y }) => away(x, y) <= REACH_PIXELS);
    taxis.sort((a, b) => away(a.x, a.y) - away(b.x, b.y));
    const near = (nodes) => nodes.filter((node) => away(map.x[node], map.y[node]) <= REACH_PIXELS);
    const own = near(this.picked?.nodes ?? []);
    const nodes = [...new Set(own.length ? own : near(this.painter.nodes))];
    const least = nodes.reduce((pixels, node) => Math.min(pixels, away(map.x[node], map.y[node])), Infinity);
    const nearest = new Set(nodes.filter((node) => away(map.x[node], map.y[node]) === least));
    const entries = taxis.map((taxi) => ({ route: taxi.route, text: () => taxiText(map, taxi) }));
    return entries.concat(this.stopsAt(nearest, own.length ? [this.picked] : map.routes));
  }

  // The visits that are nearest to the slider's time come first.
  stopsAt(nodes, routes) {
    const { map } = this;
    const [entries, idle, time] = [[], new Set(nodes), byId("time").valueAsNumber];
    for (const route of nodes.size ? routes : []) {
      route.nodes.forEach((node, visit) => {
        if (!nodes.has(node)) return;
        idle.delete(node);
        entries.push({ route, minutes: Math.abs(route.start[visit] - time), text: () => visitText(map, route, visit) });
      });
    }
    entries.sort((a, b) => a.minutes - b.minutes);
    return entries.concat([...idle].map((node) => ({ text: () => unvisitedText(map, node) })));
  }

  showTip(left, top) {
    const [tip, entries] = [byId("tip"), this.under(left, top)];
    const texts = entries.slice(0, MOST_TIP_ENTRIES).map((entry) => entry.text());
    if (entries.length > texts.length) texts.push(`and ${entries.length - texts.length} more`);
    tip.textContent = texts.join("\n\n");
    tip.hidden = !texts.length;
    const beside = (at, size, room) => Math.max(0, at + 14 + size <= room ? at + 14 : at - 14 - size);
    tip.style.left = `${beside(left, tip.offsetWidth, this.view.width)}px`;
    tip.style.top = `${beside(top, tip.offsetHeight, this.view.height)}px`;
  }
}

// A visit's row of its route's table, without the cells that its name says already.
function visitText(map, route, visit) {
  const cells = route.header.map((title, column) => [title, route.rows[visit][column]]);
  const figures = cells.filter(([title, text]) => text && title !== "stop" && title !== "kind");
  const title = `${placeName(map, route.nodes[visit])}, on route ${route.number} ${route.name}`;
  return `${title}\n${figures.map((cell) => cell.join(" ").replaceAll(" ", NO_BREAK_SPACE)).join(", ")}`;
}

function unvisitedText(map, node) {
  const kind = map.kindNames[map.kinds[node]];
  if (kind === "depot" || kind === "station" || !map.hasPlan) return `${placeName(map, node)} (${kind})`;
  return `${placeName(map, node)}: ${map.refused.includes(node - (kind === "dropoff")) ? "refused" : "not served"}`;
}
