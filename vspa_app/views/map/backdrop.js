// The background (see mapfile/backdrop.py), the tiles over it, and the credit for both.

const OSM = '© <a href="https://www.openstreetmap.org/copyright" target="_blank">OpenStreetMap</a> contributors';
// With a map file, tiles add only the buildings that one needs to place a pin.
const TILES_OVER_FILE_ZOOM = 16;
// Each road's layer, the zoom from which it shows, and its width at zoom 13.
const ROADS = [["street", 11, 0.8], ["minor", 9.5, 1.3], ["main", 8, 1.9], ["highway", 0, 2.4]];

class Backdrop {
  layers = {};
  towns = [];

  constructor(board) {
    this.board = board;
    this.sheet = addSheet(board.map, "backdrop", 150, 0.3, (context, view) => this.paint(context, view));
    this.credit = element("div", "leaflet-control-attribution leaflet-control", board.corner("bottomright"));
    this.why = element("span", "vspa-why", this.credit);
    this.sources = element("span", "", this.credit);
    L.DomEvent.disableClickPropagation(this.credit);
    board.map.on("zoomend", () => this.explain());
  }

  show(ground) {
    this.ground = ground;
    this.setTiles(ground.tiles, ground.lack ? 0 : TILES_OVER_FILE_ZOOM);
    if (ground.content) this.load(ground.content);
    else if (ground.url && ground.url !== this.url) this.fetch((this.url = ground.url));
    this.explain();
  }

  async fetch(url) {
    try {
      const content = await (await fetch(url)).json();
      if (url === this.url) this.load(content);
    } catch {
      this.url = null; // The next scene asks again.
    }
  }

  load({ layers, towns, detailed }) {
    const { map } = this.board;
    const unpack = (steps) => {
      const ring = new Float64Array(steps.length);
      for (let n = 0, east = 0, north = 0; n < steps.length; n += 2) {
        const point = project(map, [(north += steps[n + 1]) / 1e5, (east += steps[n]) / 1e5]);
        ring[n] = point.x;
        ring[n + 1] = point.y;
      }
      return ring;
    };
    this.layers = {};
    for (const [layer, shapes] of Object.entries(layers)) {
      this.layers[layer] = shapes.map(([name, ...rings]) => ({ name, ...shapeOf(rings.map(unpack)) }));
    }
    this.towns = towns.map(([name, lat, lon, people]) => ({ name, people, ...project(map, [lat, lon]) }));
    this.detailed = detailed;
    map.getContainer().dataset.backdrop = detailed ? "file" : "rough";
    this.explain();
    this.board.repaint();
  }

  setTiles(url, minZoom) {
    if (this.tilesKey === `${url} ${minZoom}`) return;
    this.tilesKey = `${url} ${minZoom}`;
    this.tiles?.remove();
    this.tiles = this.tilesWork = null;
    if (!url) return;
    const settle = (works) => () => {
      if (this.tilesWork === works) return;
      this.tilesWork = works;
      this.explain();
      this.board.repaint();
    };
    this.board.map.setMinZoom(2);
    this.tiles = L.tileLayer(url, { minZoom, maxZoom: 19, referrerPolicy: "origin" });
    this.tiles.on({ tileload: settle(true), tileerror: settle(false) }).addTo(this.board.map);
  }

  get tiled() {
    return this.tilesWork && Math.round(this.board.map.getZoom()) >= this.tiles.options.minZoom;
  }

  explain() {
    const { onGlobe, lack, tiles, noTiles } = this.ground;
    const bare = onGlobe && lack && (!tiles || this.tilesWork === false);
    const reason = tiles ? "tiles cannot be reached" : noTiles;
    this.why.textContent = onGlobe ? (bare ? `Rough map: ${reason}. ${lack}. ` : "") : "Places are x, y in km, so there is no map.";
    this.sources.innerHTML = !onGlobe ? "" : this.tiled || this.detailed ? OSM : "© GSHHG, GeoNames";
  }

  paint(context, view) {
    const { theme } = this.board, { box } = view;
    const path = (layer) => {
      context.beginPath();
      for (const shape of this.layers[layer] || []) {
        if (view.meets(shape)) shape.rings.forEach((ring) => trace(context, view, ring));
      }
    };
    const fill = (layer, colour) => {
      path(layer);
      context.fillStyle = colour;
      context.fill(layer === "land" || layer === "water" ? "evenodd" : "nonzero");
    };
    const stroke = (layer, strokeStyle, lineWidth) => {
      path(layer);
      Object.assign(context, { strokeStyle, lineWidth }).stroke();
    };
    context.fillStyle = theme.land;
    context.fillRect(box.min.x, box.min.y, box.max.x - box.min.x, box.max.y - box.min.y);
    // The rough coast is out by up to a kilometre, so it fades before it can mislead.
    context.globalAlpha = this.detailed ? 1 : clamp((14.5 - view.zoom) / 2.5, 0, 1);
    fill("region", theme.sea);
    if (!this.detailed) {
      // A pale shore shows how unsure the line is.
      const alpha = context.globalAlpha, km = view.scale / 130;
      context.globalAlpha = 0.5 * alpha;
      stroke("roughLand", theme.land, Math.min(200, 0.8 * km));
      context.globalAlpha = alpha;
    }
    fill("roughLand", theme.land);
    fill("lakes", theme.sea);
    context.globalAlpha = 1;
    if (!this.detailed) return this.paintGrid(context, view);
    const growth = 1.45 ** (view.zoom - 13);
    fill("cover", theme.sea);
    fill("land", theme.land);
    fill("built", theme.built);
    fill("airfield", theme.airfield);
    fill("water", theme.sea);
    stroke("river", theme.sea, clamp(2 * growth, 0.8, 12));
    stroke("runway", theme.runway, clamp(2 ** (view.zoom - 11), 1.5, 60));
    for (const [layer, from, width] of ROADS) {
      if (view.zoom >= from) stroke(layer, theme[layer], clamp(width * growth, 0.5, 14));
    }
  }

  // Round values of longitude and latitude, or of x and y, and where each lies.
  grid({ box }) {
    const { map } = this.board;
    const low = map.layerPointToLatLng(box.getBottomLeft()), high = map.layerPointToLatLng(box.getTopRight());
    const wanted = ((high.lng - low.lng) * 130) / box.getSize().x, power = 10 ** Math.floor(Math.log10(wanted));
    if (this.detailed || !(wanted > 0 && wanted < 1e9)) return { columns: [], rows: [] };
    const step = [1, 2, 5, 10].map((times) => times * power).find((size) => size >= wanted);
    const label = (value, sides) => (this.ground?.onGlobe ? `${Math.abs(value)}°${sides[+(value < 0)]}` : `${value}`);
    const values = (from, to) =>
      Array.from({ length: Math.ceil((to - from) / step) + 1 }, (_, n) => +((Math.floor(from / step) + n) * step).toFixed(6));
    return {
      columns: values(low.lng, high.lng).map((east) => [map.latLngToLayerPoint([low.lat, east]).x, label(east, "EW")]),
      rows: values(low.lat, high.lat).map((north) => [map.latLngToLayerPoint([north, low.lng]).y, label(north, "NS")]),
    };
  }

  paintGrid(context, view) {
    const { box } = view, { columns, rows } = this.grid(view);
    context.fillStyle = this.board.theme.grid;
    for (const [x] of columns) context.fillRect(x, box.min.y, 1, box.getSize().y);
    for (const [y] of rows) context.fillRect(box.min.x, y, box.getSize().x, 1);
  }

  paintGridValues(context, view, room) {
    const { seen } = view, { columns, rows } = this.grid(view);
    const width = (words) => widthOf(context, words, "9px");
    const labels = [
      ...columns.map(([x, words]) => [words, x, seen.min.y + 8]),
      ...rows.map(([y, words]) => [words, seen.max.x - width(words) / 2 - 5, y - 6]),
    ];
    for (const [words, x, y] of labels) {
      if (room.claim(x, y, width(words), 10)) write(context, words, x, y, "9px", this.board.theme.quiet);
    }
  }

  // Painted with the scene, so that names lie over the routes and keep clear of the stops.
  paintNames(context, view, room) {
    if (this.tiled) return;
    const { theme } = this.board, names = new Room();
    const inside = this.towns.filter((town) => view.seen.contains([view.x(town.x), view.y(town.y)]));
    for (const town of inside.slice(0, 200)) {
      const font = town.people >= 50000 && names.boxes.length < 2 ? "600 10.5px" : "10px";
      const width = widthOf(context, town.name, font), x = view.x(town.x), y = view.y(town.y);
      const spots = [[x, y], [x, y - 11], [x, y + 11], [x + width / 2 + 8, y], [x - width / 2 - 8, y]];
      const whole = ([across, down]) => view.seen.contains(L.bounds([across - width / 2, down - 18], [across + width / 2, down + 8]));
      if (!names.claim(x, y, width, 12, town.people >= 50000 ? 64 : 44)) continue;
      const spot = spots.find((at) => whole(at) && room.claim(...at, width, 11));
      if (spot) write(context, town.name, ...spot, font, theme.quiet, theme.halo);
      else names.boxes.pop();
    }
    this.paintGridValues(context, view, room);
    if (view.zoom >= 15.5) this.paintStreetNames(context, view, room);
  }

  paintStreetNames(context, view, room) {
    const { theme } = this.board, written = new Set();
    for (const { name, rings: [ring], ...shape } of ROADS.flatMap(([layer]) => this.layers[layer] || []).reverse()) {
      if (!name || written.has(name) || !view.meets(shape)) continue;
      const width = widthOf(context, name, "10px");
      for (let n = 2; n < ring.length && !written.has(name); n += 2) {
        const across = (ring[n] - ring[n - 2]) * view.scale, down = (ring[n + 1] - ring[n - 1]) * view.scale;
        const x = view.x(ring[n]) - across / 2, y = view.y(ring[n + 1]) - down / 2, turn = Math.atan(down / across);
        if (Math.hypot(across, down) < 0.7 * width || !view.seen.contains([x, y])) continue;
        if (!room.claim(x, y, width * Math.cos(turn) + 10, width * Math.abs(Math.sin(turn)) + 10)) continue;
        context.save();
        context.translate(x, y);
        context.rotate(turn);
        write(context, name, 0, 0, "10px", theme.quiet, theme.halo);
        context.restore();
        written.add(name);
      }
    }
  }
}
