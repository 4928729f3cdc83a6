from vspa_core.exports.geojson import *  # noqa: F403
