from vspa_core.exports.tables import *  # noqa: F403
