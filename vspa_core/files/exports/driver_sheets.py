from vspa_core.exports.driver_sheets import *  # noqa: F403
