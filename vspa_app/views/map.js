// Draws a scene (see scenes.py) on a Leaflet map. Users' text is only ever set as textContent.
window.vspaMap = (function () {
  "use strict";

  function drawArrow(context, points, size) {
    const lengths = points.slice(1).map((point, index) => point.distanceTo(points[index]));
    let left = lengths.reduce((sum, length) => sum + length, 0) / 2;
    if (left < 16) return;
    let index = 0;
    while (index < lengths.length - 1 && left > lengths[index]) left -= lengths[index++];
    const from = points[index], to = points[index + 1];
    context.save();
    context.translate(from.x, from.y);
    context.rotate(Math.atan2(to.y - from.y, to.x - from.x));
    context.beginPath();
    context.moveTo(left + size, 0);
    context.lineTo(left - size, -0.8 * size);
    context.lineTo(left - size, 0.8 * size);
    context.fill();
    context.restore();
  }

  const Leg = L.Polyline.extend({
    _updatePath() {
      L.Polyline.prototype._updatePath.call(this);
      const context = this._renderer._ctx;
      if (!this._renderer._drawing || this.options.dashArray) return;
      context.fillStyle = this.options.color;
      this._parts.forEach((part) => drawArrow(context, part, 2.5 + this.options.weight));
    },
  });

  const Pin = L.CircleMarker.extend({
    _updatePath() {
      L.CircleMarker.prototype._updatePath.call(this);
      if (!this._renderer._drawing || this._empty() || !this.options.label) return;
      const context = this._renderer._ctx;
      context.font = `bold ${Math.round(1.35 * this._radius)}px sans-serif`;
      context.textAlign = "center";
      context.textBaseline = "middle";
      context.fillStyle = "#fff";
      context.fillText(this.options.label, this._point.x, this._point.y + 0.5);
    },
  });

  function text(lines) {
    const box = document.createElement("div");
    lines.forEach((line, index) => {
      const row = box.appendChild(document.createElement(index ? "div" : "strong"));
      row.textContent = line;
    });
    return box;
  }

  function send(kind, id, at) {
    if (!window.Streamlit) return;
    const event = { kind, id, at: at && [at.lat, at.lng], sent: Date.now() };
    window.Streamlit.setComponentValue({ event });
  }

  function makeDraggable(map, pin, id) {
    pin.on("mousedown", (down) => {
      let moved = false;
      const follow = (move) => {
        moved = moved || map.mouseEventToContainerPoint(move).distanceTo(down.containerPoint) > 4;
        if (moved) pin.setLatLng(map.mouseEventToLatLng(move));
      };
      document.addEventListener("mousemove", follow, true);
      document.addEventListener("mouseup", () => {
        document.removeEventListener("mousemove", follow, true);
        map.dragging.enable();
        if (!moved) return;
        map.droppedAt = Date.now();
        send("drag", id, pin.getLatLng());
      }, { once: true, capture: true });
    });
    pin.on("mouseover", () => map.dragging.disable());
    pin.on("mouseout remove", () => map.dragging.enable());
  }

  function draw(map, group, packed) {
    const bytes = Uint8Array.from(atob(packed), (character) => character.charCodeAt(0));
    const scene = JSON.parse(new TextDecoder().decode(bytes));
    const justDropped = () => Date.now() - (map.droppedAt || 0) < 400;
    if (!map.canvas) {
      map.canvas = L.canvas({ tolerance: 3, padding: 0.3 });
      map.on("click", (click) => justDropped() || send("map", null, click.latlng));
    }
    const add = (layer, item) => {
      if (item.hover) layer.bindTooltip(() => text(item.hover), { sticky: true });
      if (item.id) layer.on("click", () => justDropped() || send("pick", item.id));
      group.addLayer(layer);
    };
    const shared = { renderer: map.canvas, bubblingMouseEvents: false };
    for (const line of scene.lines) {
      const style = { ...shared, color: line.colour, weight: line.width, opacity: line.opacity, interactive: !!line.id };
      const dashed = { ...style, dashArray: "3 6", weight: 1.2, opacity: 0.55 * line.opacity };
      if (line.empty.length) add(new Leg(line.empty, dashed), line);
      if (line.legs.length) add(new Leg(line.legs, style), line);
    }
    for (const item of scene.pins) {
      const pin = new Pin(item.at, {
        ...shared, radius: item.radius, label: item.label, fillColor: item.colour,
        fillOpacity: item.opacity, opacity: item.opacity, weight: item.ring ? 3 : 1,
        color: item.ring ? (scene.dark ? "#fff" : "#111") : "#fff",
      });
      if (scene.draggable && item.id) makeDraggable(map, pin, item.id);
      add(pin, item);
    }
    for (const site of scene.sites) {
      const html = text([site.label]);
      const icon = L.divIcon({ className: "vspa-site", html, iconSize: [0, 0] });
      add(L.marker(site.at, { icon, keyboard: false }), site);
    }
    const container = map.getContainer();
    container.classList.toggle("vspa-dark", scene.dark);
    container.dataset.routes = scene.lines.length;
    container.dataset.pins = scene.pins.length;
    container.dataset.scene = scene.digest;
    window.vspaScene = scene;
  }

  return { draw };
})();
