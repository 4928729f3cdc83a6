from vspa_core.exports.spreadsheets import *  # noqa: F403
