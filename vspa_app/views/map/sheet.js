// A canvas over the map that one function paints, and what all painters share.

const THEMES = {
  light: {
    paper: "#ffffff", ink: "#1c2330", quiet: "#66707f", halo: "rgba(250,249,246,.9)",
    sea: "#d5e4ee", land: "#f7f5f0", built: "#efebe3", airfield: "#e8e7e6", runway: "#cfd1d6",
    street: "#e0dbd0", minor: "#dad4c7", main: "#d0c8b8", highway: "#c6bba5",
    grid: "rgba(60,80,110,.08)", to: "#2f6fc4", from: "#d9730d",
  },
  dark: {
    paper: "#12161d", ink: "#e8ecf2", quiet: "#98a2b2", halo: "rgba(27,32,41,.9)",
    sea: "#0f1b2b", land: "#232933", built: "#29303b", airfield: "#2b313c", runway: "#434a59",
    street: "#313844", minor: "#363e4b", main: "#414a59", highway: "#4e5869",
    grid: "rgba(170,190,220,.07)", to: "#6aa7f5", from: "#f0a24f",
  },
};
const FONT = "system-ui, 'Segoe UI', Roboto, sans-serif";

const clamp = (value, low, high) => Math.min(high, Math.max(low, value));

// Shapes are projected once, to the pixels of zoom 0. A view turns those into the canvas's.
function viewOf(map, box) {
  const { crs } = map.options, zoom = map.getZoom(), origin = map.getPixelOrigin();
  const scale = crs.scale(zoom) / crs.scale(0), corner = map.containerPointToLayerPoint([0, 0]);
  const x = (value) => value * scale - origin.x, y = (value) => value * scale - origin.y;
  const seen = L.bounds(corner, corner.add(map.getSize()));
  return {
    zoom, scale, x, y, box, seen,
    meets: ({ left, top, right, bottom }) =>
      x(right) >= box.min.x && x(left) <= box.max.x && y(bottom) >= box.min.y && y(top) <= box.max.y,
  };
}

const project = (map, at) => map.options.crs.latLngToPoint(L.latLng(at), 0);

// `rings` are flat lists of x and y.
function shapeOf(rings) {
  const shape = { rings, left: Infinity, top: Infinity, right: -Infinity, bottom: -Infinity };
  for (const ring of rings) {
    for (let n = 0; n < ring.length; n += 2) {
      shape.left = Math.min(shape.left, ring[n]);
      shape.right = Math.max(shape.right, ring[n]);
      shape.top = Math.min(shape.top, ring[n + 1]);
      shape.bottom = Math.max(shape.bottom, ring[n + 1]);
    }
  }
  return shape;
}

function trace(context, view, ring) {
  let lastX = view.x(ring[0]), lastY = view.y(ring[1]);
  context.moveTo(lastX, lastY);
  for (let n = 2; n < ring.length; n += 2) {
    const x = view.x(ring[n]), y = view.y(ring[n + 1]);
    if (n + 2 < ring.length && Math.abs(x - lastX) + Math.abs(y - lastY) < 1) continue;
    context.lineTo((lastX = x), (lastY = y));
  }
}

function write(context, words, x, y, font, colour, halo) {
  Object.assign(context, { font: `${font} ${FONT}`, textAlign: "center", textBaseline: "middle" });
  if (halo) {
    Object.assign(context, { strokeStyle: halo, lineWidth: 3 });
    context.strokeText(words, x, y);
  }
  context.fillStyle = colour;
  context.fillText(words, x, y);
}

function widthOf(context, words, font) {
  context.font = `${font} ${FONT}`;
  return context.measureText(words).width;
}

// Keeps labels off each other.
class Room {
  boxes = [];

  take(x, y, width, height) {
    this.boxes.push([x, y, width, height]);
  }

  claim(x, y, width, height, margin = 0) {
    const clash = this.boxes.some(
      (box) =>
        2 * Math.abs(box[0] - x) < box[2] + width + margin &&
        2 * Math.abs(box[1] - y) < box[3] + height + margin,
    );
    if (!clash) this.take(x, y, width, height);
    return !clash;
  }
}

const Sheet = L.Canvas.extend({
  _draw() {
    const context = this._ctx;
    context.save();
    context.lineCap = context.lineJoin = "round";
    this.options.paint(context, viewOf(this._map, this._bounds));
    context.restore();
  },

  repaint() {
    this._redraw();
  },
});

function addSheet(map, name, zIndex, padding, paint) {
  Object.assign(map.createPane(name).style, { zIndex, pointerEvents: "none" });
  const sheet = new Sheet({ pane: name, padding, paint }).addTo(map);
  sheet._container.classList.add(`vspa-${name}`);
  return sheet;
}

// Users' text is only ever set as textContent.
function element(tag, className, parent, words = "") {
  return parent.appendChild(Object.assign(document.createElement(tag), { className, textContent: words }));
}
