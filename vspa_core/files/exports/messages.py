from vspa_core.exports.messages import *  # noqa: F403
