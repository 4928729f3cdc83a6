// Puts a scene (see scenes.py) on a Leaflet map, and sends clicks and drags to the page.

const MOST_DESCRIBED = 4;
const EXPAND = '<svg viewBox="0 0 16 16" width="12" height="12" fill="none" stroke="currentColor" stroke-width="1.8"><path d="M1 6V1h5M10 1h5v5M15 10v5h-5M6 15H1v-5"/></svg>';

function send(kind, id, at) {
  const event = { kind, id, at: at && [at.lat, at.lng], sent: Date.now() };
  window.Streamlit?.setComponentValue({ event });
}

class Board {
  theme = THEMES.light;
  routes = [];
  pins = [];
  sites = [];
  marks = [];

  constructor(map) {
    this.map = map;
    const container = map.getContainer();
    map.attributionControl?.remove();
    this.backdrop = new Backdrop(this);
    this.sheet = addSheet(map, "scene", 400, 0.2, (context, view) => this.paint(context, view));
    this.clock = new Clock(this);
    this.legend = element("div", "vspa-legend leaflet-control", this.corner("topright"));
    this.tip = Object.assign(element("div", "leaflet-tooltip", container), { hidden: true });
    this.addScale();
    this.addFullScreen();
    map.on({ mousemove: (move) => this.hover(move), click: (click) => this.click(click) });
    map.on("mouseout movestart", () => (this.tip.hidden = true));
    map.on("mousedown", (down) => this.drag(down));
    new ResizeObserver(() => this.resize()).observe(container);
    // Streamlit tells a frame of a new theme, but does not run the page again.
    addEventListener("message", () => setTimeout(() => this.followTheme()));
  }

  corner(name) {
    return this.map._controlCorners[name];
  }

  addScale() {
    const scale = L.control.scale({ imperial: false, maxWidth: 90 });
    if (this.map.options.crs === L.CRS.Simple) {
      scale._updateScales = (km) => L.Control.Scale.prototype._updateScales.call(scale, 1000 * km);
    }
    scale.addTo(this.map);
  }

  addFullScreen() {
    if (!document.fullscreenEnabled) return;
    const { map } = this, container = map.getContainer(), title = "Fill the screen";
    const button = element("a", "vspa-full", map.zoomControl.getContainer());
    Object.assign(button, { href: "#", title, ariaLabel: title, role: "button", innerHTML: EXPAND });
    L.DomEvent.disableClickPropagation(button).on(button, "click", (click) => {
      L.DomEvent.stop(click);
      document.fullscreenElement ? document.exitFullscreen() : container.requestFullscreen();
    });
    // In the page, the wheel scrolls the page.
    document.addEventListener("fullscreenchange", () => map.scrollWheelZoom[document.fullscreenElement ? "enable" : "disable"]());
  }

  fit() {
    const bottom = this.clock.vehicles.length ? 48 : 20;
    this.map.fitBounds(this.scene.bounds, { paddingTopLeft: [12, 8], paddingBottomRight: [12, bottom], animate: false });
    this.homeZoom = this.map.getZoom();
    this.moved = false;
    this.map.once("movestart", () => (this.moved = true));
    this.sheet.repaint();
  }

  // A map that nobody has moved fits the day again, as when it fills the screen or its tab opens.
  resize() {
    const { moved } = this;
    this.map.invalidateSize();
    if (!moved && this.map.getSize().x) this.fit();
  }

  followTheme() {
    const colour = getComputedStyle(document.documentElement).getPropertyValue("--background-color").trim();
    const dark = /^#[0-7]/.test(colour), theme = THEMES[dark ? "dark" : "light"];
    if (theme === this.theme) return;
    this.theme = theme;
    this.map.getContainer().classList.toggle("vspa-dark", dark);
    this.repaint();
  }

  repaint() {
    for (const { sheet } of [this.backdrop, this, this.clock]) sheet.repaint();
  }

  show(scene) {
    const { map } = this, first = !this.scene, located = (item) => ({ ...item, point: project(map, item.at) });
    this.scene = scene;
    this.routes = scene.lines.map((line) => routeOf(map, line));
    this.pins = scene.pins.map(located);
    this.sites = scene.sites.map(located);
    this.tip.hidden = true;
    this.backdrop.show(scene.ground);
    this.clock.show(this.routes, scene.offsets);
    this.legend.replaceChildren();
    const keys = scene.legend.every(([key]) => key === "to") ? [] : scene.legend;
    for (const [key, words] of keys) element("span", `vspa-key-${key}`, this.legend, words);
    this.followTheme();
    if (first) this.fit();
    this.sheet.repaint();
  }

  paint(context, view) {
    if (!this.scene) return;
    const { theme } = this, room = new Room(), sites = siteMarks(context, view, this.sites);
    const zoomedIn = view.zoom >= this.homeZoom + 1.5, dimmed = this.clock.minute !== null;
    const { marks, crowded } = marksOf(view, this.pins, { zoomedIn, dimmed, draggable: this.scene.draggable });
    Object.assign(this, { view, marks, siteMarks: sites });
    this.legend.classList.toggle("vspa-crowded", crowded);
    paintRoutes(context, view, this.routes, theme, { zoomedIn, dimmed, crowded });
    this.keepOffControls(view, room);
    const [small, large] = [false, true].map((size) => this.marks.filter((mark) => mark.large > 4 === size));
    for (const mark of small) paintMark(context, mark, theme, crowded);
    for (const { x, labelY, width } of sites) room.take(x, labelY, width, 17);
    for (const { x, y, radius, opacity } of crowded ? large : marks) {
      if (opacity === 1) room.take(x, y, 2 * radius + 1, 2 * radius + 1);
    }
    paintCounts(context, this.marks, room, theme);
    this.backdrop.paintNames(context, view, room);
    for (const site of sites) paintSite(context, site, theme);
    for (const mark of large) paintMark(context, mark, theme);
    const numbered = large.filter((mark) => mark.pins[0].label).length;
    Object.assign(this.map.getContainer().dataset, { marks: this.marks.length, numbered });
  }

  keepOffControls(view, room) {
    const container = this.map.getContainer(), frame = container.getBoundingClientRect();
    for (const control of container.querySelectorAll(".leaflet-control, .vspa-clock")) {
      const { x, y, width, height } = control.getBoundingClientRect();
      room.take(view.seen.min.x + x - frame.x + width / 2, view.seen.min.y + y - frame.y + height / 2, width, height);
    }
  }

  // What is under the pointer, the uppermost first.
  itemsAt(point) {
    const mark = markAt(this.marks, point);
    if (mark) {
      const gap = (pin) => Math.round(point.distanceTo([this.view.x(pin.point.x), this.view.y(pin.point.y)]) * 10);
      return [...mark.pins].sort((one, other) => gap(one) - gap(other));
    }
    const site = this.siteMarks.find(({ x, labelY, width }) => 2 * Math.abs(x - point.x) < width && Math.abs(labelY - point.y) < 8);
    return [site?.site || routeAt(this.view, this.routes, point)].filter(Boolean);
  }

  hover({ layerPoint, containerPoint }) {
    if (this.dragged || this.map.dragging.moving()) return;
    const { tip, map } = this, items = this.itemsAt(layerPoint), described = items.filter((item) => item.hover);
    map.getContainer().style.cursor = items[0]?.id ? "pointer" : "";
    map.dragging[this.scene.draggable && items[0]?.id ? "disable" : "enable"]();
    tip.replaceChildren();
    tip.hidden = !described.length;
    for (const { hover } of described.slice(0, MOST_DESCRIBED)) {
      hover.slice(0, described.length > 1 ? 3 : undefined).forEach((line, n) => element(n ? "div" : "strong", "", tip, line));
    }
    if (described.length > MOST_DESCRIBED) element("em", "", tip, `and ${described.length - MOST_DESCRIBED} more`);
    const size = map.getSize(), { x, y } = containerPoint;
    tip.style.left = `${Math.max(0, x + 14 + tip.offsetWidth < size.x ? x + 14 : x - 14 - tip.offsetWidth)}px`;
    tip.style.top = `${Math.max(0, Math.min(y - 10, size.y - tip.offsetHeight))}px`;
  }

  // Each click on a shared mark picks its next booking.
  click({ layerPoint, latlng }) {
    if (Date.now() - this.droppedAt < 400) return;
    const items = this.itemsAt(layerPoint).filter((item) => item.id);
    if (!items.length) return send("map", null, latlng);
    const here = this.pins.filter((pin) => pin.id && `${pin.at}` === `${items[0].at}`).sort((one, other) => one.id.localeCompare(other.id));
    const picked = here.findIndex((pin) => pin.ring);
    send("pick", picked < 0 ? items[0].id : here[(picked + 1) % here.length].id);
  }

  drag({ layerPoint, containerPoint }) {
    const { map } = this, [pin] = this.itemsAt(layerPoint);
    if (!this.scene.draggable || !pin?.id) return;
    const follow = (move) => {
      if (!this.dragged && map.mouseEventToContainerPoint(move).distanceTo(containerPoint) <= 4) return;
      const at = (this.dragged = map.mouseEventToLatLng(move));
      Object.assign(pin, { at: [at.lat, at.lng], point: project(map, at) });
      this.tip.hidden = true;
      this.sheet.repaint();
    };
    const drop = () => {
      document.removeEventListener("mousemove", follow, true);
      if (!this.dragged) return;
      send("drag", pin.id, this.dragged);
      this.dragged = null;
      this.droppedAt = Date.now();
    };
    document.addEventListener("mousemove", follow, true);
    document.addEventListener("mouseup", drop, { once: true, capture: true });
  }
}

function draw(map, packed) {
  const binary = atob(packed), bytes = new Uint8Array(binary.length);
  for (let n = 0; n < binary.length; n++) bytes[n] = binary.charCodeAt(n);
  const scene = JSON.parse(new TextDecoder().decode(bytes));
  (map.board ||= new Board(map)).show(scene);
  Object.assign(map.getContainer().dataset, { routes: scene.lines.length, pins: scene.pins.length, scene: scene.digest });
  window.vspaScene = scene;
}

window.vspaMap = { draw };
