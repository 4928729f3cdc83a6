from vspa_core.exports.plan_json import *  # noqa: F403
